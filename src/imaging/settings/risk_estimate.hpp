#pragma once

#include <vector>

#include "imaging/priors/parameters.hpp"
#include "imaging/settings/resolve_noise.hpp"

namespace tvdenoise::imaging {

struct Crop : Excerpt {
  /// What Excerpt::noise would be at each sample's own brightness. May be empty.
  cv::Mat own_noise{};
};

/// The defaults are those for a given alpha, with which the model does not depend on the image.
struct ModelChoice {
  double alpha = 1;
  double chroma_weight = 2;  ///< Near the best from alpha 7 to 30 on photographs.
  double edge_weight = 0;
  double trend = 0;
};

/// Stein's unbiased estimate of the denoiser's mean squared error, which needs no clean picture:
///     |u - g|^2 + 2 b . u'(g) b - |b|^2   per sample,
/// for a random b with the noise's levels and spectrum. The derivative is measured by nudging g along b
/// (Ramani, Blu and Unser's Monte-Carlo SURE).
class RiskEstimate {
 public:
  /// The crops are parts of a field on `grid`, all of one size.
  RiskEstimate(const Grid& grid, const std::vector<Crop>& crops, const ResolvedNoise& noise);

  /// The samples that count. Those near a cut lack their surroundings.
  [[nodiscard]] double samples() const;
  /// Of the model's minimiser on the uniform mesh. Each crop counts in inverse proportion to its sigma, so
  /// that a few noisy ones do not decide alone.
  [[nodiscard]] double mean_squared_error(const ModelChoice& choice) const;
  /// Of the total variation, under this edge weight.
  [[nodiscard]] double mean_weight(double edge_weight) const;

 private:
  /// The crops lie side by side, and after them along the first axis the same again, nudged. One solve so
  /// treats both alike.
  [[nodiscard]] Box place(int crop, bool nudged) const;
  [[nodiscard]] cv::Mat weights(double edge_weight) const;

  Parameters parameters_;
  Zyx crop_size_;
  Box counted_;  // of a crop
  Planes data_;
  Planes trend_;
  cv::Mat noise_;
  cv::Mat slopes_;
  std::vector<double> importance_;  // by crop
};

}  // namespace tvdenoise::imaging
