#include "mesh/split_map.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::mesh {
namespace {

constexpr int kMargin = kBlockSide / 2;

/// Every `period`-th vertex of a row from `first` on, with their apexes at this offset and its negative.
struct VertexRow {
  std::uint8_t* flags;
  int length;
  int first;
  int period;
  std::ptrdiff_t to_apex;
};

/// The vertices in the middle of hypotenuses of length 2 * step along the axes.
template <class Link>
void link_axis_vertices(cv::Mat& flags, int step, Link link) {
  const std::ptrdiff_t down = static_cast<std::ptrdiff_t>(flags.step[0]) * step;
  for (int y = 0; y < flags.rows; y += step) {
    const bool level = y % (2 * step) == 0;
    link(VertexRow{flags.ptr(y), flags.cols, level ? step : 0, 2 * step, level ? down : step});
  }
}

/// The centres of squares of side 2 * step. A square is cut along the diagonal through its parent's centre,
/// which leaves the other two corners as the apexes.
template <class Link>
void link_square_centres(cv::Mat& flags, int step, Link link) {
  const std::ptrdiff_t down = static_cast<std::ptrdiff_t>(flags.step[0]) * step;
  for (int y = step; y < flags.rows; y += 2 * step) {
    const int sideways = y / (2 * step) % 2 == 0 ? -step : step;
    link(VertexRow{flags.ptr(y), flags.cols, step, 4 * step, down + sideways});
    link(VertexRow{flags.ptr(y), flags.cols, 3 * step, 4 * step, down - sideways});
  }
}

/// Rows of flags go through whole vectors, which is faster than strides. Their margins take what is left
/// over.
constexpr int kFlagsAtOnce = 16;
using Flags = std::uint8_t __attribute__((vector_size(kFlagsAtOnce)));
static_assert(kFlagsAtOnce <= kMargin);

/// Sets, in each of the `targets`, those of every `period`-th flag from `first` on that are set in `flags`.
template <class... Target>
void pass_on_vertices(const std::uint8_t* flags, int length, int first, int period, Target*... targets) {
  constexpr Flags kPlaces{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  const Flags comb =
      (kPlaces & static_cast<std::uint8_t>(period - 1)) == static_cast<std::uint8_t>(first % kFlagsAtOnce);
  const auto load = [](const std::uint8_t* from) {
    Flags some;
    std::memcpy(&some, from, sizeof some);
    return some;
  };
  for (int x = first / kFlagsAtOnce * kFlagsAtOnce; x < length; x += std::max(period, kFlagsAtOnce)) {
    const Flags picked = load(flags + x) & comb;
    for (std::uint8_t* target : {targets...}) {
      const Flags joined = load(target + x) | picked;
      std::memcpy(target + x, &joined, sizeof joined);
    }
  }
}

void drop_vertices_without_apexes(VertexRow row) {
  for (int x = row.first; x < row.length; x += row.period)
    row.flags[x] &= row.flags[x - row.to_apex] & row.flags[x + row.to_apex];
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
  std::fill_n(storage.data, storage.total(), 0);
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
  const auto require = [](VertexRow row) {
    pass_on_vertices(row.flags, row.length, row.first, row.period, row.flags - row.to_apex,
                     row.flags + row.to_apex);
  };
  for (int step = 1; step < kBlockSide; step *= 2) {
    link_axis_vertices(flags_, step, require);
    if (2 * step < kBlockSide) link_square_centres(flags_, step, require);
  }
  if (seam_.empty()) return;

  // What a missing vertex rules out lies less than a block from it.
  std::copy(seam_.begin(), seam_.end(), flags_.ptr(0));
  cv::Mat near_seam = flags_.rowRange(0, kBlockSide + 1);
  for (int step = kBlockSide / 2; step >= 1; step /= 2) {
    if (2 * step < kBlockSide) link_square_centres(near_seam, step, drop_vertices_without_apexes);
    link_axis_vertices(near_seam, step, drop_vertices_without_apexes);
  }
}

SplitMap SplitMap::coarsened(int spacing) const {
  SplitMap coarse(layout_, seam_);
  for (int y = 0; y < flags_.rows; y += spacing)
    pass_on_vertices(flags_.ptr(y), flags_.cols, 0, spacing, coarse.flags_.ptr(y));
  coarse.close();
  return coarse;
}

std::vector<std::uint8_t> SplitMap::row(int band) const {
  const std::uint8_t* flags = flags_.ptr(band * kBlockSide);
  return {flags, flags + flags_.cols};
}

}  // namespace tvdenoise::mesh
