#pragma once

#include "imaging/planes/field.hpp"

namespace tvdenoise::imaging {

/// What one stage hands to later ones: the slices of some fields that are finished and still needed. A layer
/// that no stage writes stays empty.
class Layer {
 public:
  /// Adds slices after those that it has. Empty matrices add nothing.
  void append(Planes slices);
  /// No stage will ask for the slices before this one again.
  void forget_above(int slice);

  /// Views of the given slices of the whole field; none if the layer is empty.
  [[nodiscard]] Planes slices(int top, int bottom) const {
    return slices_of(planes_, top - top_, bottom - top_);
  }
  /// The same for a layer of one channel.
  [[nodiscard]] cv::Mat field(int top, int bottom) const {
    return planes_.empty() ? cv::Mat() : slices(top, bottom).front();
  }
  [[nodiscard]] int bottom() const { return bottom_; }

 private:
  Planes planes_;
  int top_ = 0;
  int bottom_ = 0;
};

}  // namespace tvdenoise::imaging
