#pragma once

#include <algorithm>
#include <array>

namespace tvdenoise::imaging {

/// The noise is read in the cosine transforms of blocks of this side.
constexpr int kNoiseBlockSide = 16;

/// Rings of a block's spectrum, coarse to fine. Ring r holds the coefficients (i, j) with
/// kRingLimits[r] <= |(i, j)| < kRingLimits[r + 1].
constexpr int kRings = 6;
constexpr std::array<double, kRings + 1> kRingLimits = {1.2, 2.5, 5, 8.5, 12, 16, 23};

constexpr double ring_radius(int ring) {
  return (kRingLimits[ring] + kRingLimits[ring + 1]) / 2;
}

/// The bands are the two slopes, ring 0, rings 1 to 4 in three directions each (waves along a row, diagonal
/// ones, waves down a column), and ring 5, which lies in the corner.
constexpr int kBands = 15;
constexpr std::array<int, kBands> kRingOfBand = {-1, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5};
constexpr std::array<int, kBands> kBandSizes = {2, 5, 5, 4, 5, 15, 13, 15, 19, 18, 19, 31, 31, 31, 42};

/// Rings are from -1, the slopes, to kRings - 1. Directions are from 0, along a row, to 2, down a column.
constexpr int band_in_ring(int ring, int direction) {
  return ring < 1 ? ring + 1 : (ring == kRings - 1 ? kBands - 1 : 3 * ring - 1 + direction);
}

/// Of the coefficient in row i and column j. The mean counts as a slope.
int band_of(int i, int j);

/// The mean over the coefficients of rings `first` to `last`, given that over each band.
template <class Real>
Real ring_mean(const std::array<Real, kBands>& values, int first, int last) {
  Real sum = 0;
  Real count = 0;
  for (int band = 0; band < kBands; ++band) {
    if (kRingOfBand[band] < first || kRingOfBand[band] > last) continue;
    sum += values[band] * static_cast<Real>(kBandSizes[band]);
    count += static_cast<Real>(kBandSizes[band]);
  }
  return sum / count;
}

/// Planes further apart than this have independent noise.
constexpr int kDepthLags = 6;

/// The noise's spectrum, as a multiple of its level squared. The default is white.
struct NoiseShape {
  std::array<double, kBands> powers = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
  /// Of a volume's noise, between planes that are 1, 2, ... apart.
  std::array<double, kDepthLags> depth_correlation{};

  bool operator==(const NoiseShape&) const = default;

  /// Frequencies are in cycles a pixel, from 0 to 1/2. The power is smooth between the bands.
  [[nodiscard]] double power(double fy, double fx) const;
  /// A volume's power is that of a plane times this, whose mean is 1.
  [[nodiscard]] double depth_power(double fz) const;
  /// Over all frequencies: the variance of a pixel.
  [[nodiscard]] double mean_power() const { return ring_mean(powers, -1, kRings); }
  /// The amplitude in a ring, over all directions.
  [[nodiscard]] double ring_amplitude(int ring) const;
};

constexpr NoiseShape kWhiteNoise{};

/// 0 for white noise, rising to 1 for noise that has lost half its finest detail to a camera or to JPEG.
inline double processed_share(const NoiseShape& shape) {
  return std::clamp(2 * (1 - shape.ring_amplitude(kRings - 1)), 0.0, 1.0);
}

}  // namespace tvdenoise::imaging
