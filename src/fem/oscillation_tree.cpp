#include "fem/oscillation_tree.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <type_traits>

#include "runtime/instruction_set.hpp"

// A tile falls into squares of side 2, 4, and so on up to a block. Each square holds six triangles: four
// quarters round its centre, and two halves along the diagonal through its parent's centre. A half is two
// quarters, and a quarter is a half each of two smaller squares. Joining two parts of equal area, with the
// integrals a and b, adds (a - b)^2 over the whole area to their oscillations.

namespace tvdenoise::fem {
namespace {

using mesh::kBlockSide;

enum SquarePart { kNorth, kEast, kSouth, kWest, kUpperHalf, kLowerHalf, kSquareParts };

SquarePart part_of_shape(int shape) {
  const cv::Point height = mesh::shapes()[shape].height;
  if (height.y == 0) return height.x > 0 ? kEast : kWest;
  if (height.x == 0) return height.y > 0 ? kSouth : kNorth;
  return height.y > 0 ? kUpperHalf : kLowerHalf;
}

/// Some number of the halves of two rows of squares.
struct SmallerHalves {
  const float* upper;    ///< Of the first row.
  std::ptrdiff_t lower;  ///< From there,
  std::ptrdiff_t below;  ///< and from either to the second row.

  /// For the two in each quarter of the larger square x.
  [[nodiscard]] std::array<std::array<float, 2>, 4> by_quarter(int x) const {
    const float *top = upper + 2 * x, *bottom = top + below;
    return {{{top[0], top[1]},
             {top[lower + 1], bottom[1]},
             {bottom[lower], bottom[lower + 1]},
             {top[lower], bottom[0]}}};
  }
};

/// A row of squares. Lines are `count` numbers long.
template <int Channels>
struct SquareRow {
  std::array<SmallerHalves, Channels> smaller_integrals;
  SmallerHalves smaller_oscillations;
  float* oscillations;  ///< A line for each SquarePart,
  float* integrals;     ///< and here for each half in each channel.
  int count;
  int number;
  float per_quarter_area;

  /// The half of a pixel has no oscillation.
  template <bool OfPixels>
  void join(int x) const {
    std::array<float, kSquareParts> added;
    added.fill(-0.0F);
    // A factor, because a choice becomes a branch, which keeps the loop from using vectors.
    const auto rising = static_cast<float>((x ^ number) & 1);
    const auto by_half = [=](const auto& quarters) {
      return std::array{
          std::array{quarters[kNorth], rising * quarters[kWest] + (1 - rising) * quarters[kEast]},
          std::array{quarters[kSouth], rising * quarters[kEast] + (1 - rising) * quarters[kWest]}};
    };
    const auto join_parts = [&](int part, std::array<float, 2> two) {
      added[part] += (two[0] - two[1]) * (two[0] - two[1]);
      return two[0] + two[1];
    };
#pragma GCC unroll 3
    for (int c = 0; c < Channels; ++c) {
      const auto halves = smaller_integrals[c].by_quarter(x);
      const auto quarters =
          by_half(std::array{join_parts(kNorth, halves[kNorth]), join_parts(kEast, halves[kEast]),
                             join_parts(kSouth, halves[kSouth]), join_parts(kWest, halves[kWest])});
      integrals[2 * c * count + x] = join_parts(kUpperHalf, quarters[0]);
      integrals[(2 * c + 1) * count + x] = join_parts(kLowerHalf, quarters[1]);
    }
    std::array<float, 4> of_quarters;
#pragma GCC unroll 4
    for (int part = 0; part < 4; ++part) {
      of_quarters[part] = per_quarter_area * added[part];
      if constexpr (!OfPixels) {
        const auto two = smaller_oscillations.by_quarter(x)[part];
        of_quarters[part] += two[0] + two[1];
      }
    }
#pragma GCC unroll 4
    for (int part = 0; part < 4; ++part) oscillations[part * count + x] = of_quarters[part];
    const auto two = by_half(of_quarters);
    oscillations[kUpperHalf * count + x] = per_quarter_area / 2 * added[kUpperHalf] + (two[0][0] + two[0][1]);
    oscillations[kLowerHalf * count + x] = per_quarter_area / 2 * added[kLowerHalf] + (two[1][0] + two[1][1]);
  }
};

template <bool OfPixels, int Channels>
void join_squares(const SquareRow<Channels> row) {
#pragma omp simd
  for (int x = 0; x < row.count; ++x) row.template join<OfPixels>(x);
}

/// Sets the flag at `Offset` in each of `count` stretches of `Side` flags, if `wanted(number)`. Short
/// stretches go as whole words, which lets the loop use vectors.
template <int Side, int Offset, class Wanted>
void add_flags(std::uint8_t* flags, int count, Wanted wanted) {
  using Word = std::conditional_t<Side == 2, std::uint16_t,
                                  std::conditional_t<Side == 4, std::uint32_t, std::uint8_t>>;
  std::array<std::uint8_t, sizeof(Word)> bytes{};
  bytes[Offset % sizeof(Word)] = 1;
  const auto flag = std::bit_cast<Word>(bytes);
  const auto add = [=](int x) {
    std::uint8_t* at = flags + Side * x + Offset / sizeof(Word) * sizeof(Word);
    Word word = 0;
    std::memcpy(&word, at, sizeof word);
    word |= wanted(x) ? flag : 0;
    std::memcpy(at, &word, sizeof word);
  };
#pragma omp simd
  for (int x = 0; x < count; ++x) add(x);
}

}  // namespace

OscillationTree::OscillationTree(const mesh::BlockLayout& layout, int tile, std::span<const cv::Mat> planes,
                                 std::span<const float> factors)
    : origin_(layout.origin(tile)),
      present_(layout.pixels(tile)),
      width_(layout.blocks_in_tile(tile) * kBlockSide),
      numbers_(place(2, kBlockSide / 2)) {
  runtime::vectorised([&] { planes.size() == 1 ? grow<1>(planes, factors) : grow<3>(planes, factors); });
}

int OscillationTree::place(int side, int row) const {
  // The larger squares come first, and are a third as many.
  const int columns = width_ / side;
  return kSquareParts * ((columns * (kBlockSide / side) - width_ / kBlockSide) / 3 + row * columns);
}

/// Goes down the tile, and joins two rows of squares as soon as the second is there.
template <int Channels>
void OscillationTree::grow(std::span<const cv::Mat> planes, std::span<const float> factors) {
  // For each side, two rows of lines for each half in each channel. The halves of a pixel are alike.
  runtime::Array<float> storage(8 * Channels * width_);
  const auto integrals = [&](int side, int row) {
    return &storage[(4 * width_ / side + row % 2 * 2 * width_ / side) * Channels];
  };
  std::fill(integrals(1, 0), storage.data() + storage.size(), 0.0F);
  for (int y = 0; y < kBlockSide; ++y) {
    for (int c = 0; c < Channels; ++c) {
      float* halves = integrals(1, y) + 2 * c * width_ + present_.x;
      const int count = present_.width;
      if (y < present_.y || y >= present_.br().y) {
        std::fill_n(halves, count, 0.0F);
        continue;
      }
      const auto* pixels = planes[c].ptr<float>(origin_.y + y, origin_.x + present_.x);
      const float factor = factors[c] / 2;
#pragma omp simd
      for (int x = 0; x < count; ++x) halves[x] = factor * pixels[x];
    }
    for (int side = 2; side <= kBlockSide && (y + 1) % side == 0; side *= 2) {
      const int number = y / side;
      const int smaller_count = 2 * width_ / side;
      SquareRow<Channels> row{{},
                              {},
                              &numbers_[place(side, number)],
                              integrals(side, number),
                              width_ / side,
                              number,
                              4.0F / static_cast<float>(side * side)};
      for (int c = 0; c < Channels; ++c) {
        row.smaller_integrals[c] = {integrals(side / 2, 0) + 2 * c * smaller_count,
                                    side == 2 ? 0 : smaller_count, 2 * Channels * smaller_count};
      }
      if (side == 2) {
        join_squares<true>(row);
      } else {
        row.smaller_oscillations = {&numbers_[place(side / 2, 2 * number) + kUpperHalf * smaller_count],
                                    smaller_count, kSquareParts * smaller_count};
        join_squares<false>(row);
      }
    }
  }
}

void OscillationTree::add_to(const mesh::Run& run, const mesh::Leaf* leaves, float* terms) const {
  if (mesh::is_finest(run.shape)) return;
  const int side = kBlockSide >> (run.shape / mesh::kTurns + 1) / 2;
  const SquarePart part = part_of_shape(run.shape);
  const cv::Point to_centre = part < kUpperHalf ? cv::Point() : mesh::shapes()[run.shape].height / 2;
  runtime::vectorised([=, count = run.padded(), pitch = kSquareParts * width_ / side,
                       first = &numbers_[place(side, 0) + part * width_ / side],
                       shift = std::countr_zero(static_cast<unsigned>(side))] {
#pragma omp simd
    for (int k = 0; k < count; ++k) {
      terms[k] +=
          first[((leaves[k].y() + to_centre.y) >> shift) * pitch + ((leaves[k].x() + to_centre.x) >> shift)];
    }
  });
}

template <int Side>
void OscillationTree::split_squares(float limit, const cv::Mat& scale, mesh::SplitMap& splits) const {
  constexpr int kHalf = Side / 2;
  const int count = width_ / Side;
  std::array<float, mesh::kTileWidth / Side> limits;
  limits.fill(limit);
  for (int top = 0; top < kBlockSide; top += Side) {
    if (!scale.empty()) {
      const auto* row = scale.ptr<float>(std::clamp(origin_.y + top + kHalf, 0, scale.rows - 1));
      for (int x = 0, last = scale.cols - 1; x < count; ++x) {
        const float near = row[std::clamp(origin_.x + Side * x + kHalf, 0, last)];
        limits[x] = limit * near * near;
      }
    }
    const auto exceeds = [&](SquarePart part, SquarePart other) {
      const float* row = &numbers_[place(Side, top / Side)];
      return [first = row + part * count, second = row + other * count, most = limits.data()](int x) {
        return (first[x] > second[x] ? first[x] : second[x]) > most[x];
      };
    };
    const auto flags = [&](int x, int y) { return splits.flag(origin_ + cv::Point(x, top + y)); };
    add_flags<Side, 0>(flags(0, kHalf), count, exceeds(kWest, kWest));
    add_flags<Side, kHalf>(flags(0, 0), count, exceeds(kNorth, kNorth));
    add_flags<Side, 0>(flags(Side, kHalf), count, exceeds(kEast, kEast));
    add_flags<Side, kHalf>(flags(0, Side), count, exceeds(kSouth, kSouth));
    if constexpr (Side < kBlockSide)
      add_flags<Side, kHalf>(flags(0, kHalf), count, exceeds(kUpperHalf, kLowerHalf));
  }
  if constexpr (Side < kBlockSide) split_squares<2 * Side>(limit, scale, splits);
}

void OscillationTree::split_above(float limit, const cv::Mat& scale, mesh::SplitMap& splits) const {
  runtime::vectorised([&] { split_squares<2>(limit, scale, splits); });
}

}  // namespace tvdenoise::fem
