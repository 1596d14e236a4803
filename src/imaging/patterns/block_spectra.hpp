#pragma once

#include <vector>

#include "imaging/planes/plane_source.hpp"

namespace tvdenoise::imaging {

/// The spectra of blocks from all over a picture. A pattern shows in nearly all of them, and a fence, a wall
/// or a horizon in some, so what counts is a low quantile over the blocks.
class BlockSpectra {
 public:
  /// Up to `across` times `across` blocks of an even side, of the source's first plane.
  BlockSpectra(const PlaneSource& source, int side, int across);

  /// The angles of the stripes, from 0 for rows to pi / 2 for columns, whose fine detail has at least `least`
  /// times the power of that beside their direction. The strongest come first.
  [[nodiscard]] std::vector<double> stripe_angles(double least) const;
  /// The most that one frequency's power exceeds those round it by, as a factor.
  [[nodiscard]] double highest_peak() const;

 private:
  /// For each block; frequencies wrap round.
  [[nodiscard]] const float* log_powers(int y, int x) const;
  /// Of a figure for each block.
  [[nodiscard]] float low_quantile(const float* figures) const;

  int side_;
  int blocks_ = 0;
  cv::Mat_<float> log_powers_;  // a row for each frequency of the half plane, a column for each block
};

/// The angles of the stripes that a thorough sample shows, the strongest first.
std::vector<double> stripes_all_over(const PlaneSource& source);

}  // namespace tvdenoise::imaging
