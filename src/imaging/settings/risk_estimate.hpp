#pragma once

#include <memory>
#include <vector>

#include "imaging/priors/prior.hpp"
#include "imaging/settings/crop.hpp"
#include "imaging/settings/model_choice.hpp"
#include "imaging/settings/resolve_noise.hpp"

namespace tvdenoise::imaging {

/// The risk of a blend with shares w, for each sample: w' gram w + 2 w . traces - the noise's variance.
struct BlendRisk {
  std::array<Shares, kCandidates.size()> gram{};  ///< Of what the candidates remove.
  Shares traces{};                                ///< The covariance of each candidate with the noise.
  double samples = 0;

  [[nodiscard]] double at(const Shares& shares) const;
};

/// Stein's unbiased estimate of a denoiser's mean squared error, which needs no clean picture:
///     |u - g|^2 + 2 b . u'(g) b - |b|^2   per sample,
/// for a random b with the noise's levels and spectrum. The derivative is measured by nudging g along b
/// (Ramani, Blu and Unser's Monte-Carlo SURE). The last term is the same for all denoisers, and is left out.
class RiskEstimate {
 public:
  /// The crops are parts of a field on `grid`, all of one size.
  RiskEstimate(const Grid& grid, const std::vector<Crop>& crops, const ResolvedNoise& noise,
               double coupling = 1);

  /// Of the total variation, under this edge weight.
  [[nodiscard]] double mean_weight(double edge_weight) const;

  /// Solves on the uniform mesh, and returns the risk of that alone.
  double solve(const ModelChoice& choice);
  /// By how much the best share of this candidate, in luma, lowers the risk of the last solve.
  [[nodiscard]] double gain_from(const Candidate& filter) const;
  /// For luma and for chroma, with the candidates that come from the last solve.
  [[nodiscard]] std::array<BlendRisk, 2> weigh_candidates(bool texture);
  /// For a blend of those.
  [[nodiscard]] BlendEvidence examine(const std::array<Shares, 2>& shares) const;

 private:
  /// The crops lie side by side, and after them along the first axis the same again, nudged. One solve so
  /// treats both alike.
  [[nodiscard]] Box place(int crop, bool nudged) const;
  [[nodiscard]] cv::Mat half(const cv::Mat& field, bool nudged) const;
  [[nodiscard]] cv::Mat weights(double edge_weight) const;
  [[nodiscard]] cv::Mat candidate(const Candidate& kind, int channel, const Planes& patches) const;
  [[nodiscard]] cv::Mat blend(const Shares& shares, int channel) const;
  [[nodiscard]] cv::Mat removed_by(const cv::Mat& result, int channel) const;
  [[nodiscard]] double trace(const cv::Mat& result, int channel) const;
  [[nodiscard]] double residue_spread(const cv::Mat& removed) const;

  Parameters parameters_;
  Zyx crop_size_;
  int crops_;
  Planes data_;
  Planes trend_;
  cv::Mat noise_;
  cv::Mat slopes_;
  cv::Mat counts_;      // for the first half's samples: 1 where they count, and else 0
  double samples_ = 0;  // those near a cut lack their surroundings

  std::unique_ptr<Prior> prior_;
  double last_trend_ = 0;
  Planes solved_;
  std::vector<Planes> candidates_;  // by channel
};

}  // namespace tvdenoise::imaging
