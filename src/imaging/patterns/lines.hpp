#pragma once

#include <opencv2/core/mat.hpp>

namespace tvdenoise::imaging {

/// Parallel lines or concentric circles over a plane, cut into segments. A matrix of cells has a row for each
/// segment and a column for each line.
class Lines {
 public:
  /// `angle` is that of the lines, from 0 for rows to pi / 2 for columns.
  static Lines straight(cv::Size size, double angle);
  static Lines circles(cv::Size size, cv::Point2d centre);

  struct Sums {
    cv::Mat_<float> values;  ///< Weighted.
    cv::Mat_<float> weights;
  };
  /// By cell. A pixel is shared between its two nearest lines.
  [[nodiscard]] Sums sum(const cv::Mat& plane, const cv::Mat& weights) const;
  /// Adds `factor` times the cells' values, interpolated.
  void add(const cv::Mat_<float>& cells, float factor, const cv::Mat& plane) const;

  /// The share of the lines that stand above or below both their sides over `length`, a share of their own.
  /// Edges do not count.
  [[nodiscard]] double share_standing_out(const cv::Mat& plane, const cv::Mat& weights, double length) const;

  cv::Size cells;
  double per_pixel = 1;  ///< Lines.
  bool closed = false;   ///< The first segment follows the last.

 private:
  /// `place` gives a pixel's distance across the lines in pixels, and along them in segments.
  template <class Place>
  Lines(cv::Size size, double lines_per_pixel, Place place);

  cv::Mat_<cv::Vec2f> places_;  // in cells
};

/// The angle near `rough` along which the plane's fine detail lines up best. Rows and columns come out exact.
double refined_angle(const cv::Mat& plane, double rough);

}  // namespace tvdenoise::imaging
