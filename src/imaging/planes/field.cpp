#include "imaging/planes/field.hpp"

#include <cstring>

#include "runtime/plane.hpp"

namespace tvdenoise::imaging {

cv::Mat make_field(const Zyx& size, int axes, int type) {
  if (axes == 2) return runtime::make_plane({size[2], size[1]}, type);
  return runtime::make_plane({size[1] * size[2], size[0]}, type).reshape(0, 3, size.data());
}

cv::Mat make_like(const cv::Mat& field) {
  return make_field(size_of(field), field.dims, field.type());
}

cv::Mat zeros_like(const cv::Mat& field) {
  cv::Mat zeros = make_like(field);
  const std::size_t bytes = size_of(field)[2] * field.elemSize();
  for_each_row(zeros, [&](const Zyx& at) { std::memset(sample_at<char>(zeros, at), 0, bytes); });
  return zeros;
}

cv::Mat copy_of(const cv::Mat& field) {
  cv::Mat copy = make_like(field);
  field.copyTo(copy);
  return copy;
}

cv::Mat part_of(const cv::Mat& field, const Box& box) {
  if (field.empty()) return {};
  std::array<cv::Range, 3> ranges;
  for (int axis = 0; axis < 3; ++axis) ranges[axis] = {box.begin[axis], box.end[axis]};
  return field(ranges.data() + 3 - field.dims);
}

cv::Mat slices_of(const cv::Mat& field, int begin, int end) {
  return field.empty() || begin == end ? cv::Mat() : field.rowRange(begin, end);
}

Planes slices_of(Planes fields, int begin, int end) {
  for (cv::Mat& field : fields) field = slices_of(field, begin, end);
  return fields;
}

cv::Mat plane_of(const cv::Mat& volume, int z) {
  if (volume.empty()) return {};
  return {volume.size[1], volume.size[2], volume.type(), volume.data + z * volume.step[0], volume.step[1]};
}

void add_scaled(const cv::Mat& field, double factor, const cv::Mat& other, const cv::Mat& sum) {
  for_each_row(field, [&, share = static_cast<float>(factor), columns = size_of(field)[2]](const Zyx& at) {
    const float* first = sample_at(field, at);
    const float* second = sample_at(other, at);
    float* out = sample_at(sum, at);
#pragma omp simd
    for (int x = 0; x < columns; ++x) out[x] = first[x] + share * second[x];
  });
}

cv::Mat difference(const cv::Mat& field, const cv::Mat& other) {
  cv::Mat result = make_like(field);
  add_scaled(field, -1, other, result);
  return result;
}

}  // namespace tvdenoise::imaging
