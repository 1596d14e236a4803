#pragma once

#include <optional>

#include "imaging/priors/candidates.hpp"

namespace tvdenoise::imaging {

/// What the crops showed of a blend.
struct BlendEvidence {
  /// Stein's estimate without the noise's variance, summed over the samples and the channels.
  double total_risk = 0;
  /// The median size of standardised_residue(), over that of Gaussian noise.
  double residue_spread = 0;
  /// The squared differences between neighbours in the solution's chroma, over those in its luma.
  double chroma_detail = 0;
};

/// In the units of the planes. The defaults are those for a given alpha, with which the model does not depend
/// on the picture.
struct ModelChoice {
  double alpha = 1;
  double chroma_weight = 2;  ///< Near the best from alpha 7 to 30 on photographs.
  double edge_weight = 0;
  double trend = 0;
  double coupling = 1;
  std::optional<std::array<Shares, 2>> shares{};  ///< For luma and chroma.
  /// Shifted meshes to average. On photographs the second gains 0.05 dB, and a third under 0.01.
  int effort = 2;
  double give_back = 0;

  std::optional<BlendEvidence> evidence{};
};

}  // namespace tvdenoise::imaging
