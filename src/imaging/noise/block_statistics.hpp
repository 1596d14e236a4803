#pragma once

#include <array>
#include <opencv2/core/mat.hpp>
#include <vector>

#include "imaging/noise/noise_shape.hpp"
#include "imaging/noise/square_grid.hpp"

namespace tvdenoise::imaging {

/// What tells noise from a scene besides the spectrum: noise is even, symmetric and nearly Gaussian at every
/// scale. All are free of units. Twists are the finest detail, bends are Laplacians of pixels, and broad
/// bends those of 2 x 2 sums. Sparseness is the logarithm of the mean square over the squared mean magnitude.
enum Trait {
  kTwistSparseness,
  kTwistKurtosis,  ///< Logarithmic, as are the others.
  kBendSparseness,
  kBendKurtosis,
  kBendSkew,
  kBroadSparseness,
  kBroadKurtosis,
  kBroadSkew,
  kSlopeKurtosis,
  kTwistHollowness,  ///< Like sparseness, of the roots of the magnitudes, which hardly notice edges.
  kBendHollowness,
  kBroadHollowness,
  kTwistByBrightness,  ///< The correlation of its magnitude with the brightness.
  kTwistClustering,    ///< That with its magnitude two pixels on.
  kQuietestTwists,     ///< The logarithm of the least share of a quarter of the block.
  kQuietestBends,
  kQuietestBroadBends,
  kSeams,  ///< The logarithm of the steps between the quarters, as JPEG leaves them, over all steps.
  kCoarseSparseness,  ///< Of cosine coefficients.
  kMiddleSparseness,
  kFineSparseness,
  kLevelShare,     ///< Of the samples, those equal to one further right and one further down.
  kRepeatedShare,  ///< Those equal to a neighbour.
  kExtremeShare,   ///< Those equal to the block's lowest or highest.
  kTraits,
};

struct BlockStatistics {
  /// Mean squared coefficient in each band: sigma^2 in all of them for white noise.
  std::array<float, kBands> power{};
  std::array<float, kTraits> traits{};
  float mean = 0;
  float contrast = 0;  ///< The highest sample less the lowest.
  int cell = 0;        ///< Of the grid that it was taken from.

  /// The variance of its coarse detail.
  [[nodiscard]] float scatter() const;
  /// Much of it is exactly level: a drawing, padding, saturation, or scattered photons on black.
  [[nodiscard]] bool is_level() const;
  /// No more power at coarse scales than at fine ones, within chance.
  [[nodiscard]] bool is_white() const;
  /// Level, and with edges, which photons lack.
  [[nodiscard]] bool is_drawn() const;
};

using Blocks = std::vector<BlockStatistics>;

/// `block` is CV_32F, kNoiseBlockSide square.
BlockStatistics measure_block(const cv::Mat& block);

}  // namespace tvdenoise::imaging
