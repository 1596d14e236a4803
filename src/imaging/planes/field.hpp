#pragma once

#include <array>
#include <opencv2/core/mat.hpp>
#include <vector>

#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"

// A field is an image or a volume: a matrix with two or three axes, which may be a view. Its slices lie along
// the first axis, so they are an image's rows and a volume's planes.

namespace tvdenoise::imaging {

/// One CV_32F field for each channel of a problem: grey, or luma and two chroma in an orthonormal basis.
using Planes = std::vector<cv::Mat>;

/// A position or a size: plane, row, column. An image is one plane deep.
using Zyx = std::array<int, 3>;
/// The sides of a sample along the same axes.
using Spacing = std::array<double, 3>;

/// Where the samples of a field lie.
struct Grid {
  Zyx size{};
  int axes = 2;
  Spacing spacing{1, 1, 1};

  [[nodiscard]] int first_axis() const { return 3 - axes; }
  [[nodiscard]] int slices() const { return size[first_axis()]; }
  [[nodiscard]] cv::Size plane() const { return {size[2], size[1]}; }
  [[nodiscard]] double samples() const { return 1.0 * size[0] * size[1] * size[2]; }
};

struct Box {
  Zyx begin{};
  Zyx end{};

  [[nodiscard]] Zyx size() const { return {end[0] - begin[0], end[1] - begin[1], end[2] - begin[2]}; }
  [[nodiscard]] cv::Rect in_plane() const { return {begin[2], begin[1], size()[2], size()[1]}; }

  /// Calls `visit` with the position of the first sample of each row.
  template <class Visit>
  void for_each_row(Visit visit) const {
    for (int z = begin[0]; z < end[0]; ++z) {
      for (int y = begin[1]; y < end[1]; ++y) visit(Zyx{z, y, begin[2]});
    }
  }
};

/// A part of a problem's data, with what is known about its samples.
struct Excerpt {
  Planes data;
  cv::Mat holes{};  ///< CV_8U: not 0 where a missing sample has been filled in. May be empty.
  cv::Mat noise{};  ///< Sigma as a multiple of the problem's level. Empty if that is 1 throughout.
};

inline Zyx size_of(const cv::Mat& field) {
  return {field.dims == 3 ? field.size[0] : 1, field.size[field.dims - 2], field.size[field.dims - 1]};
}

inline Grid grid_of(const cv::Mat& field, const Spacing& spacing = {1, 1, 1}) {
  return {size_of(field), field.dims, spacing};
}

template <class Sample = float>
Sample* sample_at(const cv::Mat& field, const Zyx& at) {
  const std::size_t plane = field.dims == 3 ? at[0] * field.step[0] : 0;
  return reinterpret_cast<Sample*>(field.data + plane + at[1] * field.step[field.dims - 2]) + at[2];
}

/// The row that lies so many planes and rows from `at`, or the nearest one within the field.
template <class Sample = float>
const Sample* row_near(const cv::Mat& field, const Zyx& at, int planes, int rows) {
  const Zyx size = size_of(field);
  return sample_at<Sample>(
      field, {std::clamp(at[0] + planes, 0, size[0] - 1), std::clamp(at[1] + rows, 0, size[1] - 1), 0});
}

/// Calls `task(at)` with the first sample of each row of a field, in parallel.
template <class Task>
void for_each_row(const cv::Mat& field, Task task) {
  const Zyx size = size_of(field);
  runtime::parallel_rows(size[0] * size[1], size[2], [&](int begin, int end) {
    runtime::vectorised([&] {
      for (int row = begin; row < end; ++row) task(Zyx{row / size[1], row % size[1], 0});
    });
  });
}

/// Uninitialised, in working memory.
cv::Mat make_field(const Zyx& size, int axes, int type = CV_32F);
cv::Mat make_like(const cv::Mat& field);
cv::Mat zeros_like(const cv::Mat& field);
/// A continuous copy in working memory.
cv::Mat copy_of(const cv::Mat& field);

// Views. Those of an empty matrix are empty.
cv::Mat part_of(const cv::Mat& field, const Box& box);
cv::Mat slices_of(const cv::Mat& field, int begin, int end);
Planes slices_of(Planes fields, int begin, int end);
/// Of a volume. It does not keep the samples alive.
cv::Mat plane_of(const cv::Mat& volume, int z);

/// sum = field + factor * other. The sum has its size already, and may be one of the two.
void add_scaled(const cv::Mat& field, double factor, const cv::Mat& other, const cv::Mat& sum);
cv::Mat difference(const cv::Mat& field, const cv::Mat& other);

}  // namespace tvdenoise::imaging
