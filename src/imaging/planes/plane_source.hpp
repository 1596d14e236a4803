#pragma once

#include "imaging/planes/field.hpp"

namespace tvdenoise::imaging {

/// The data g of one problem, converted on demand so that a large image is never held whole as floats.
/// Values are finite and span about 0 to 1 in each of the image's own channels.
class PlaneSource {
 public:
  virtual ~PlaneSource() = default;

  [[nodiscard]] virtual cv::Size size() const = 0;
  [[nodiscard]] virtual int channels() const = 0;
  /// The region must lie inside the image. The planes may be views: do not write to them. Several
  /// threads may read at once.
  [[nodiscard]] virtual Planes read(cv::Rect region) const = 0;
  /// CV_8U: not 0 where read() has filled in a missing sample. Empty if the image has none.
  [[nodiscard]] virtual cv::Mat holes(cv::Rect /*region*/) const { return {}; }

  /// The region and `margin` pixels round it, as far as the image goes.
  [[nodiscard]] cv::Rect with_margin(cv::Rect region, int margin) const {
    return cv::Rect(region.tl() - cv::Point(margin, margin), region.br() + cv::Point(margin, margin)) &
           cv::Rect({}, size());
  }
};

}  // namespace tvdenoise::imaging
