#include "imaging/planes/layer.hpp"

#include <algorithm>
#include <cstring>

namespace tvdenoise::imaging {
namespace {

cv::Mat joined_slices(const cv::Mat& upper, const cv::Mat& lower) {
  const int axis = 3 - upper.dims;
  Zyx size = size_of(upper);
  if (!lower.empty()) size[axis] += lower.size[0];
  cv::Mat both = make_field(size, upper.dims, upper.type());
  for_each_row(both, [&](const Zyx& at) {
    Zyx from = at;
    const bool below = at[axis] >= upper.size[0];
    if (below) from[axis] -= upper.size[0];
    std::memcpy(sample_at<char>(both, at), sample_at<char>(below ? lower : upper, from),
                size[2] * both.elemSize());
  });
  return both;
}

}  // namespace

void Layer::append(Planes slices) {
  if (slices.empty() || slices.front().empty()) return;
  bottom_ += slices.front().size[0];
  for (std::size_t c = 0; c < planes_.size(); ++c) slices[c] = joined_slices(planes_[c], slices[c]);
  planes_ = std::move(slices);
}

void Layer::forget_above(int slice) {
  slice = std::clamp(slice, top_, bottom_);
  if (slice == bottom_) planes_.clear();
  // A copy, since a view would hold on to the whole strip.
  for (cv::Mat& field : planes_) {
    if (slice > top_) field = joined_slices(slices_of(field, slice - top_, field.size[0]), cv::Mat());
  }
  top_ = slice;
}

}  // namespace tvdenoise::imaging
