#pragma once

#include "imaging/planes/plane_source.hpp"

namespace tvdenoise::imaging {

/// A CV_32F plane of a picture that spans about 1, with what every search for a pattern needs to know.
class PatternedPlane final : public PlaneSource {
 public:
  /// `of_holes` is CV_8U, or empty.
  PatternedPlane(const cv::Mat& plane, cv::Mat of_holes);

  [[nodiscard]] cv::Size size() const override { return values.size(); }
  [[nodiscard]] int channels() const override { return 1; }
  [[nodiscard]] Planes read(cv::Rect region) const override { return {values(region)}; }
  [[nodiscard]] cv::Mat holes(cv::Rect region) const override {
    return holes_.empty() ? holes_ : holes_(region);
  }

  /// The deviation of the fine detail, with the noise and the patterns, but without edges.
  [[nodiscard]] double roughness() const;

  cv::Mat_<float> values;
  /// 0 in holes, and in constant areas such as saturation and padding, which carry no pattern; else 1.
  cv::Mat_<float> bearers;
  double sigma = 0;  ///< Of the noise without stripes.

 private:
  cv::Mat holes_;
};

}  // namespace tvdenoise::imaging
