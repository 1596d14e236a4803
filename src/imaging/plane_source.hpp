#pragma once

#include <opencv2/core/mat.hpp>
#include <vector>

namespace tvdenoise::imaging {

/// One CV_32F matrix for each channel of a problem: grey, or luma and two chroma in an orthonormal basis.
using Planes = std::vector<cv::Mat>;

/// The data g of one problem, converted on demand so that a large image is never held whole as floats.
/// Values are finite and span about 0 to 1 in each of the image's own channels.
class PlaneSource {
 public:
  virtual ~PlaneSource() = default;

  [[nodiscard]] virtual cv::Size size() const = 0;
  [[nodiscard]] virtual int channels() const = 0;
  /// The region must lie inside the image. The planes may be views: do not write to them.
  [[nodiscard]] virtual Planes read(cv::Rect region) const = 0;
};

/// Planes that are already in memory.
class StoredPlanes final : public PlaneSource {
 public:
  explicit StoredPlanes(Planes planes) : planes_(std::move(planes)) {}

  [[nodiscard]] cv::Size size() const override { return planes_.front().size(); }
  [[nodiscard]] int channels() const override { return static_cast<int>(planes_.size()); }
  [[nodiscard]] Planes read(cv::Rect region) const override {
    Planes views;
    for (const cv::Mat& plane : planes_) views.push_back(plane(region));
    return views;
  }

 private:
  Planes planes_;
};

}  // namespace tvdenoise::imaging
