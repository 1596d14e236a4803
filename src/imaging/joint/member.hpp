#pragma once

#include <algorithm>
#include <opencv2/core.hpp>
#include <vector>

#include "imaging/planes/plane_source.hpp"
#include "imaging/planes/reporter.hpp"
#include "imaging/planes/sample_rows.hpp"
#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::imaging::joint {

/// One of the pictures that are joined. A volume is held as one tall picture, its planes below each other.
/// All matrices in this room are continuous.
struct Member {
  Planes planes;      ///< Grey, or luma and two chroma.
  cv::Mat holes;      ///< CV_8U: not 0 where a missing sample was filled in. May be empty.
  SampleScale scale;  ///< From the planes to sample values.
  double level = 0;   ///< The noise's typical deviation in the first plane.
  double chroma = 1;  ///< That in the others, over it.
  cv::Mat factor;     ///< CV_32F: multiplies both at each pixel. Members may share one.

  [[nodiscard]] cv::Size size() const { return planes.front().size(); }
  [[nodiscard]] int channels() const { return static_cast<int>(planes.size()); }
  [[nodiscard]] double level_of(int channel) const { return channel == 0 ? level : level * chroma; }
};

using Members = std::vector<Member>;

/// Runs `body(i)` for the index of each sample of a picture, in vectors and on all threads. It should capture
/// its pointers by value.
template <class Body>
void for_each_sample(cv::Size size, Body body) {
  runtime::parallel_rows(size.height, size.width, [&](int top, int bottom) {
    runtime::vectorised([body, begin = top * size.width, end = bottom * size.width] {
#pragma omp simd
      for (int i = begin; i < end; ++i) body(i);
    });
  });
}

/// The picture whose sample `i` is `value(i)`.
template <class Value>
cv::Mat picture_of(cv::Size size, Value value) {
  cv::Mat picture = runtime::make_plane(size);
  for_each_sample(size, [value, to = picture.ptr<float>()](int i) { to[i] = value(i); });
  return picture;
}

/// The sums over squares of `side` pixels, divided by the root of their number: white noise keeps its level.
cv::Mat binned(const cv::Mat& picture, int side);

/// For one of so many equal steps.
inline Reporter nth_part(const Reporter& report, int step, int steps) {
  return report.part(1.0 * step / steps, (step + 1.0) / steps);
}

/// The deviation that white noise of deviation 1 has under blurred().
inline double blurred_noise(double width) {
  return 1 / (2 * std::sqrt(CV_PI) * width);
}

}  // namespace tvdenoise::imaging::joint
