#include "imaging/planes/blur.hpp"

#include <cmath>
#include <opencv2/core.hpp>
#include <vector>

namespace tvdenoise::imaging {
namespace {

/// From the centre outwards.
std::vector<float> gaussian_taps(double width, double total = 1) {
  std::vector<float> taps(blur_reach(width) + 1);
  double sum = taps[0] = 1;
  for (std::size_t k = 1; k < taps.size(); ++k) {
    taps[k] = static_cast<float>(std::exp(-0.5 * std::pow(static_cast<double>(k) / width, 2)));
    sum += 2 * taps[k];
  }
  for (float& tap : taps) tap *= static_cast<float>(total / sum);
  return taps;
}

/// `line(k)` is the line at the offset k.
template <class Line>
void sum_symmetric_taps(const std::vector<float>& taps, Line line, int length, float* sums) {
  // Two pairs of lines at a time, because loading and storing the sums takes most of the time. An odd pair
  // goes with the centre.
  const int last = static_cast<int>(taps.size()) - 1;
  const int odd = last % 2;
  const float *centre = line(0), *left = line(-odd), *right = line(odd);
  const float middle = taps[0], odd_tap = odd > 0 ? taps[1] : 0;
#pragma omp simd
  for (int x = 0; x < length; ++x) sums[x] = middle * centre[x] + odd_tap * (left[x] + right[x]);
  for (int k = odd + 1; k < last; k += 2) {
    const float *before = line(-k), *after = line(k), *far_before = line(-k - 1), *far_after = line(k + 1);
    const float tap = taps[k], far_tap = taps[k + 1];
#pragma omp simd
    for (int x = 0; x < length; ++x)
      sums[x] += tap * (before[x] + after[x]) + far_tap * (far_before[x] + far_after[x]);
  }
}

int mirrored_index(int index, int length) {
  return index >= 0 && index < length ? index : cv::borderInterpolate(index, length, cv::BORDER_REFLECT);
}

/// The rows from `top` on of a plane.
void blur_plane(const cv::Mat& plane, const std::vector<float>& down, const std::vector<float>& across,
                int top, const cv::Mat& result) {
  const int reach = static_cast<int>(across.size()) - 1;
  runtime::parallel_rows(result.rows, plane.cols, [&](int begin, int end) {
    std::vector<float> padded(plane.cols + 2 * reach);
    float* line = padded.data() + reach;
    runtime::vectorised([&] {
      for (int y = begin; y < end; ++y) {
        const auto row = [&](int k) { return plane.ptr<float>(mirrored_index(top + y + k, plane.rows)); };
        sum_symmetric_taps(down, row, plane.cols, line);
        // A line that is shorter than the reach is mirrored again, from what was just written.
        for (int k = 0; k < reach; ++k) {
          line[-1 - k] = line[k];
          line[plane.cols + k] = line[plane.cols - 1 - k];
        }
        const auto shifted = [&](int k) { return line + k; };
        sum_symmetric_taps(across, shifted, plane.cols, sample_at(result, {0, y, 0}));
      }
    });
  });
}

}  // namespace

cv::Mat blurred(const cv::Mat& field, double width, const Spacing& spacing, cv::Range slices, double factor) {
  if (slices == cv::Range::all()) slices = {0, field.size[0]};
  const std::vector<float> down = gaussian_taps(width / spacing[1]);
  const std::vector<float> across = gaussian_taps(width / spacing[2], factor);
  cv::Mat result = make_like(slices_of(field, slices.start, slices.end));
  if (field.dims == 2) {
    blur_plane(field, down, across, slices.start, result);
    return result;
  }
  const std::vector<float> deep = gaussian_taps(width / spacing[0]);
  runtime::parallel_for(slices.size(), [&](int z) {
    const cv::Mat plane = make_like(plane_of(field, 0));
    for_each_row(plane, [&](const Zyx& at) {
      const auto row = [&](int k) {
        return field.ptr<float>(mirrored_index(slices.start + z + k, field.size[0]), at[1]);
      };
      sum_symmetric_taps(deep, row, plane.cols, sample_at(plane, at));
    });
    blur_plane(plane, down, across, 0, plane_of(result, z));
  });
  return result;
}

}  // namespace tvdenoise::imaging
