#include "mesh/split_map.hpp"

#include <algorithm>

#include "runtime/instruction_set.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::mesh {
namespace {

constexpr int kMargin = kBlockSide / 2;

/// The vertices in the middle of hypotenuses of length 2 * step along the axes. `link(vertex, apex, apex)`.
template <class Link>
void link_axis_vertices(cv::Mat& flags, int step, Link link) {
  const std::ptrdiff_t down = static_cast<std::ptrdiff_t>(flags.step[0]) * step;
  for (int y = 0; y < flags.rows; y += step) {
    std::uint8_t* row = flags.ptr(y);
    const bool level = y % (2 * step) == 0;
    const std::ptrdiff_t to_apex = level ? down : step;
    for (int x = level ? step : 0, end = flags.cols; x < end; x += 2 * step) {
      link(row[x], row[x - to_apex], row[x + to_apex]);
    }
  }
}

/// The centres of squares of side 2 * step. A square is cut along the diagonal through its parent's centre,
/// which leaves the other two corners as the apexes.
template <class Link>
void link_square_centres(cv::Mat& flags, int step, Link link) {
  const std::ptrdiff_t down = static_cast<std::ptrdiff_t>(flags.step[0]) * step;
  for (int y = step; y < flags.rows; y += 2 * step) {
    std::uint8_t* row = flags.ptr(y);
    int sideways = y / (2 * step) % 2 == 0 ? -step : step;
    for (int x = step, end = flags.cols; x < end; x += 2 * step, sideways = -sideways) {
      link(row[x], row[x - down - sideways], row[x + down + sideways]);
    }
  }
}

/// Sides run along a line if it has every vertex at the spacing of the coarsest grid that contains it.
void follow_line(cv::Mat line, int position) {
  const int spacing = position & -position;
  if (position % kBlockSide == 0) return;
  for (int i = 0; i < static_cast<int>(line.total()); i += spacing) line.at<std::uint8_t>(i) = 1;
}

}  // namespace

SplitMap::SplitMap(const BlockLayout& layout, std::vector<std::uint8_t> seam)
    : layout_(layout), seam_(std::move(seam)) {
  const cv::Size corners(layout.columns() * kBlockSide + 1, layout.bands() * kBlockSide + 1);
  storage_ = runtime::make_plane(corners + cv::Size(2 * kMargin, 2 * kMargin), CV_8U);
  storage_ = 0;
  flags_ = storage_(cv::Rect({kMargin, kMargin}, corners));
  for (const int x : {layout.shift.x, layout.shift.x + layout.size.width}) follow_line(flags_.col(x), x);
  for (const int y : {layout.shift.y, layout.shift.y + layout.size.height}) follow_line(flags_.row(y), y);
  std::copy(seam_.begin(), seam_.end(), flags_.ptr(0));
}

void SplitMap::split_at_pixels(const cv::Mat& mask) {
  // Two corners of each pixel lie on hypotenuses of length 2; splitting those leaves the pixel's two halves.
  for (int y = 0; y < mask.rows; ++y) {
    for (const int below : {0, 1}) {
      runtime::vectorised([pixels = mask.ptr(y),
                           corners = flags_.ptr(y + below + layout_.shift.y) + layout_.shift.x,
                           columns = mask.cols, phase = y + below + layout_.shift.x + layout_.shift.y] {
        for (const int right : {0, 1}) {
#pragma omp simd
          for (int x = 0; x < columns; ++x) corners[x + right] |= pixels[x] & (x + right + phase) & 1;
        }
      });
    }
  }
}

void SplitMap::close() {
  const auto require = [](std::uint8_t vertex, std::uint8_t& first, std::uint8_t& second) {
    first |= vertex;
    second |= vertex;
  };
  for (int step = 1; step < kBlockSide; step *= 2) {
    link_axis_vertices(flags_, step, require);
    if (2 * step < kBlockSide) link_square_centres(flags_, step, require);
  }
  if (seam_.empty()) return;

  std::copy(seam_.begin(), seam_.end(), flags_.ptr(0));
  const auto allow = [](std::uint8_t& vertex, std::uint8_t first, std::uint8_t second) {
    vertex &= first & second;
  };
  for (int step = kBlockSide / 2; step >= 1; step /= 2) {
    if (2 * step < kBlockSide) link_square_centres(flags_, step, allow);
    link_axis_vertices(flags_, step, allow);
  }
}

SplitMap SplitMap::coarsened(int spacing) const {
  SplitMap coarse(layout_, seam_);
  for (int y = 0; y < flags_.rows; y += spacing) {
    for (int x = 0; x < flags_.cols; x += spacing) {
      coarse.flags_.at<std::uint8_t>(y, x) |= flags_.at<std::uint8_t>(y, x);
    }
  }
  coarse.close();
  return coarse;
}

std::vector<std::uint8_t> SplitMap::row(int band) const {
  const std::uint8_t* flags = flags_.ptr(band * kBlockSide);
  return {flags, flags + flags_.cols};
}

}  // namespace tvdenoise::mesh
