#include "mesh/split_map.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::mesh {
namespace {

/// Rows of flags go through whole vectors, which is faster than strides.
constexpr int kFlagsAtOnce = 16;
using Flags = std::uint8_t __attribute__((vector_size(kFlagsAtOnce)));
/// For the apexes beyond the outer blocks, their neighbours, and what is left over of a vector.
constexpr int kMargin = kBlockSide + kFlagsAtOnce;

Flags load(const std::uint8_t* from) {
  Flags some;
  std::memcpy(&some, from, sizeof some);
  return some;
}

/// Sets every `period`-th flag of a row from `first` up to `end` that is set in `wanted(address)`.
template <class Wanted>
void add_vertices(std::uint8_t* row, int first, int end, int period, Wanted wanted) {
  constexpr Flags kPlaces{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  const int lane = first & (kFlagsAtOnce - 1);
  const auto within_period = static_cast<std::uint8_t>(period - 1);
  const Flags comb = (kPlaces & within_period) == static_cast<std::uint8_t>(lane & within_period);
  const int stride = std::max(period, kFlagsAtOnce);
  // One vector ahead: a load that overlaps the last store would wait for it.
  std::uint8_t* at = row + first - lane;
  Flags joined = load(at) | (wanted(at) & comb);
  for (; at + stride < row + end; at += stride) {
    const Flags next = load(at + stride) | (wanted(at + stride) & comb);
    std::memcpy(at, &joined, sizeof joined);
    joined = next;
  }
  std::memcpy(at, &joined, sizeof joined);
}

/// Calls `visit(y, row)` for every `spacing`-th row from `first` up to `end`, in parallel.
template <class Visit>
void for_each_row(cv::Mat& flags, int first, int end, int spacing, Visit visit) {
  constexpr int kFlagsPerPixelOfWork = 4;
  runtime::parallel_rows((end - first + spacing - 1) / spacing, flags.cols / kFlagsPerPixelOfWork,
                         [&](int begin, int stop) {
                           for (int y = first + begin * spacing; y < first + stop * spacing; y += spacing)
                             visit(y, flags.data + y * static_cast<std::ptrdiff_t>(flags.step[0]));
                         });
}

/// The centre of a square of side 2 * step is an apex of the middles of its sides.
void add_square_centres(cv::Mat& flags, int step) {
  const std::ptrdiff_t down = static_cast<std::ptrdiff_t>(flags.step[0]) * step;
  for_each_row(flags, -step, flags.rows + step, 2 * step,
               [=, end = flags.cols + step](int /*y*/, std::uint8_t* row) {
                 add_vertices(row, -step, end, 2 * step, [=](const std::uint8_t* at) {
                   return load(at - step) | load(at + step) | load(at - down) | load(at + down);
                 });
               });
}

/// The middle of a side of length 4 * step is an apex of the centres of the four squares round it.
void add_side_middles(cv::Mat& flags, int step) {
  const std::ptrdiff_t down = static_cast<std::ptrdiff_t>(flags.step[0]) * step;
  for_each_row(flags, 0, flags.rows, 2 * step, [=, end = flags.cols](int y, std::uint8_t* row) {
    add_vertices(row, y % (4 * step) == 0 ? 2 * step : 0, end, 4 * step, [=](const std::uint8_t* at) {
      return load(at - down - step) | load(at - down + step) | load(at + down - step) |
             load(at + down + step);
    });
  });
}

/// For every `period`-th vertex of row y from `first` on, whose apexes lie at this offset and its negative.
void drop_without_apexes(cv::Mat& flags, int y, int first, int period, std::ptrdiff_t to_apex) {
  std::uint8_t* row = flags.ptr(y);
  for (int x = first, end = flags.cols; x < end; x += period) row[x] &= row[x - to_apex] & row[x + to_apex];
}

/// Of squares of side 2 * step. A square is cut along the diagonal through its parent's centre, which leaves
/// the other two corners as the apexes.
void drop_square_centres(cv::Mat& flags, int step) {
  const std::ptrdiff_t down = static_cast<std::ptrdiff_t>(flags.step[0]) * step;
  for (int y = step; y < flags.rows; y += 2 * step) {
    const int sideways = y / (2 * step) % 2 == 0 ? -step : step;
    drop_without_apexes(flags, y, step, 4 * step, down + sideways);
    drop_without_apexes(flags, y, 3 * step, 4 * step, down - sideways);
  }
}

/// Of sides of length 2 * step.
void drop_side_middles(cv::Mat& flags, int step) {
  const std::ptrdiff_t down = static_cast<std::ptrdiff_t>(flags.step[0]) * step;
  for (int y = 0; y < flags.rows; y += step) {
    const bool level = y % (2 * step) == 0;
    drop_without_apexes(flags, y, level ? step : 0, 2 * step, level ? down : step);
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
  cv::Mat storage = runtime::make_plane(corners + cv::Size(2 * kMargin, 2 * kMargin), CV_8U);
  for_each_row(storage, 0, storage.rows, 1,
               [&](int /*y*/, std::uint8_t* row) { std::fill_n(row, storage.cols, 0); });
  flags_ = storage(cv::Rect({kMargin, kMargin}, corners));
  for (const int x : {layout.shift.x, layout.shift.x + layout.size.width}) follow_line(flags_.col(x), x);
  for (const int y : {layout.shift.y, layout.shift.y + layout.size.height}) follow_line(flags_.row(y), y);
  std::copy(seam_.begin(), seam_.end(), flags_.ptr(0));
}

void SplitMap::split_at_pixels(const cv::Mat& mask) {
  // Two corners of each pixel lie on hypotenuses of length 2; splitting those leaves the pixel's two halves.
  runtime::parallel_rows(mask.rows + 1, mask.cols / 4, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      runtime::vectorised([&] {
        const std::uint8_t* above = mask.ptr(std::max(y - 1, 0));
        const std::uint8_t* below = mask.ptr(std::min(y, mask.rows - 1));
        std::uint8_t* corners = flag({0, y});
        const int phase = y + layout_.shift.x + layout_.shift.y;
        const auto odd = [phase](int x) { return static_cast<std::uint8_t>((x + phase) & 1); };
        const int last = mask.cols;
        corners[0] |= (above[0] | below[0]) & odd(0);
#pragma omp simd
        for (int x = 1; x < last; ++x)
          corners[x] |= (above[x - 1] | above[x] | below[x - 1] | below[x]) & odd(x);
        corners[last] |= (above[last - 1] | below[last - 1]) & odd(last);
      });
    }
  });
}

void SplitMap::close() {
  for (int step = 1; step < kBlockSide; step *= 2) {
    add_square_centres(flags_, step);
    if (2 * step < kBlockSide) add_side_middles(flags_, step);
  }
  if (seam_.empty()) return;

  // What a missing vertex rules out lies less than a block from it.
  std::copy(seam_.begin(), seam_.end(), flags_.ptr(0));
  cv::Mat near_seam = flags_.rowRange(0, kBlockSide + 1);
  for (int step = kBlockSide / 2; step >= 1; step /= 2) {
    if (2 * step < kBlockSide) drop_square_centres(near_seam, step);
    drop_side_middles(near_seam, step);
  }
}

SplitMap SplitMap::coarsened(int spacing) const {
  SplitMap coarse(layout_, seam_);
  for_each_row(coarse.flags_, 0, flags_.rows, spacing, [&](int y, std::uint8_t* row) {
    add_vertices(row, 0, flags_.cols, spacing,
                 [row, fine = flags_.ptr(y)](const std::uint8_t* at) { return load(fine + (at - row)); });
  });
  coarse.close();
  return coarse;
}

std::vector<std::uint8_t> SplitMap::row(int band) const {
  const std::uint8_t* flags = flags_.ptr(band * kBlockSide);
  return {flags, flags + flags_.cols};
}

}  // namespace tvdenoise::mesh
