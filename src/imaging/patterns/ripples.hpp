#pragma once

#include <array>
#include <optional>
#include <vector>

#include "imaging/patterns/pattern.hpp"
#include "imaging/patterns/patterned_plane.hpp"

namespace tvdenoise::imaging {

/// Frequencies are in radians a pixel.
struct Ripples {
  std::vector<cv::Point2d> frequencies;
  /// That of sharp, regular bars of high contrast, such as a fence or a ruling. They are picture.
  std::optional<cv::Point2d> fence;

  /// `angle` is 0 for rows and pi / 2 for columns.
  [[nodiscard]] bool has_fence_along(double angle) const;
};

/// The peaks of a plane's spectrum whose waves run through all of it.
Ripples find_ripples(const PatternedPlane& plane);

/// One wave, whose height and phase may drift across the plane.
class RipplePattern final : public Pattern {
 public:
  RipplePattern(cv::Size size, cv::Point2d frequency);

  void refit(const cv::Mat& residual, const cv::Mat& weights) override;
  void add_to(const cv::Mat& plane, float factor) const override;

  /// The wave's heights in the cells of a plane that have weight, under a blur of `width` cells.
  [[nodiscard]] std::vector<float> local_heights(const cv::Mat& plane, const cv::Mat& weights,
                                                 double width) const;

 private:
  /// By cell: the two parts of the plane's weighted sum against the wave, and the sum of the weights.
  [[nodiscard]] std::array<cv::Mat_<float>, 3> demodulate(const cv::Mat& plane, const cv::Mat& weights) const;

  std::vector<cv::Complexf> along_x_;
  std::vector<cv::Complexf> along_y_;
  std::array<cv::Mat_<float>, 2> amplitude_;  // real and imaginary, by cell
};

}  // namespace tvdenoise::imaging
