#pragma once

#include "imaging/patterns/lines.hpp"
#include "imaging/patterns/pattern.hpp"

namespace tvdenoise::imaging {

/// Banding, curtains or rings: an offset for each line, which may change slowly along it. What is broad
/// across the lines is left to the picture.
class LinePattern final : public Pattern {
 public:
  LinePattern(Lines lines, double sigma)
      : lines_(std::move(lines)), sigma_(sigma), offsets_(lines_.cells, 0.0F) {}

  void refit(const cv::Mat& residual, const cv::Mat& weights) override;
  void add_to(const cv::Mat& plane, float factor) const override { lines_.add(offsets_, factor, plane); }

 private:
  /// Weighted means along the lines under a Gaussian `width` segments wide, to which a cell's own sums
  /// contribute only if `with_own`.
  [[nodiscard]] cv::Mat_<float> means_along(const Lines::Sums& sums, double width, bool with_own) const;
  /// The width under which each cell is best predicted by the others of its line.
  [[nodiscard]] double best_width(const Lines::Sums& sums) const;

  Lines lines_;
  double sigma_;
  cv::Mat_<float> offsets_;
  int fits_ = 0;
  double width_ = 0;
};

}  // namespace tvdenoise::imaging
