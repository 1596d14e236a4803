#pragma once

#include <array>
#include <opencv2/core/mat.hpp>
#include <vector>

namespace tvdenoise::imaging {

constexpr int kNoiseBlockSide = 16;

/// Rings of a block's cosine spectrum, coarse to fine. Ring b holds the coefficients (i, j) with
/// kRingLimits[b] <= |(i, j)| < kRingLimits[b + 1]; the mean and the two ramps are in none.
constexpr int kRings = 6;
constexpr std::array<double, kRings + 1> kRingLimits = {1.2, 2.5, 5, 8.5, 12, 16, 23};

constexpr double ring_radius(int ring) {
  return (kRingLimits[ring] + kRingLimits[ring + 1]) / 2;
}

/// The ring of a coefficient; the mean and the ramps count as the first.
int ring_of(int i, int j);

/// The number of coefficients in each ring.
const std::array<int, kRings>& ring_sizes();

/// The power of a typical scene in a ring, up to a factor: it falls with the square of the frequency.
constexpr double scene_power(int ring) {
  return 1 / (ring_radius(ring) * ring_radius(ring));
}

struct BlockStatistics {
  float mean = 0;
  float contrast = 0;  ///< The highest sample less the lowest.
  /// Mean squared coefficient in each ring: sigma^2 in all of them for white noise.
  std::array<float, kRings> power{};
  /// Of local differences: 3 for Gaussian noise, more for edges.
  float kurtosis = 0;
  /// The same for the finest detail, which soft edges do not reach but impulses do.
  float spikiness = 0;
  /// The share of the finest four rings that is one pattern with a period of two pixels.
  float pattern = 0;
  /// Of the samples, those equal to one further right and one further down.
  float share_level = 0;

  /// Mean squared coefficient in the rings `first` to `last`, without the ring `skipped`.
  [[nodiscard]] float mean_power(int first, int last, int skipped = -1) const;

  /// As much power in the finest rings as in coarse ones, within chance.
  [[nodiscard]] bool has_level_spectrum() const;
  /// A level spectrum, and no edges or outliers.
  [[nodiscard]] bool is_white_noise() const;
  /// Far more power in the finest rings than in coarse ones, as error diffusion and halftones have.
  [[nodiscard]] bool is_dithered() const;
  /// Exactly level areas with edges between them: a drawing, padding or saturation. Scattered photons on
  /// black are level too, but their spectrum tells them apart.
  [[nodiscard]] bool is_drawn() const;
};

/// `block` is CV_32F, kNoiseBlockSide square.
BlockStatistics measure_block(const cv::Mat& block);

/// Disjoint squares spread evenly over an image, one in each cell of a grid.
struct SquareGrid {
  /// At most `count` squares; all that fit, if there are no more than that.
  SquareGrid(cv::Size image, int side, int count);

  cv::Size cells;
  cv::Size2d cell_size;           ///< In pixels.
  std::vector<cv::Rect> squares;  ///< Row by row.
};

}  // namespace tvdenoise::imaging
