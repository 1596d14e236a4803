#include "imaging/priors/give_back.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <string_view>

#include "imaging/planes/blur.hpp"

namespace tvdenoise::imaging {
namespace {

/// A find is given back in full up to the first distance, and not at all beyond the second; both in widths. A
/// spot has nine tenths of its light within the first.
constexpr double kFullRadius = 2;
constexpr double kOuterRadius = 3.5;
/// Deviations beyond the threshold at which a find counts in full, so that no result flips on a small change.
constexpr float kRamp = 0.5F;

constexpr float kLeastRelativeNoise = 1e-6F;

/// Of the noise under a Gaussian.
double blurred_deviation(const Parameters& parameters, double width) {
  constexpr int kFrequencies = 16;
  const NoiseShape& shape = parameters.noise.luma_shape;
  const auto frequency = [](int k) { return 0.5 * (k + 0.5) / kFrequencies; };
  std::array<std::array<double, kFrequencies>, 3> passed{};
  for (int axis = 0; axis < 3; ++axis) {
    for (int k = 0; k < kFrequencies; ++k)
      passed[axis][k] = std::exp(-std::pow(
                            2 * std::numbers::pi * frequency(k) * width / parameters.grid.spacing[axis], 2)) /
                        kFrequencies;
  }
  double in_plane = 0;
  double in_depth = 0;
  for (int i = 0; i < kFrequencies; ++i) {
    in_depth += shape.depth_power(frequency(i)) * passed[0][i];
    for (int j = 0; j < kFrequencies; ++j)
      in_plane += shape.power(frequency(i), frequency(j)) * passed[1][i] * passed[2][j];
  }
  return parameters.noise.luma * std::sqrt(in_plane * (parameters.grid.axes == 3 ? in_depth : 1));
}

/// The samples so far up, down, left and right of one, within its plane.
std::array<float, 4> samples_around(const cv::Mat& field, const Zyx& at, int distance) {
  const int last = size_of(field)[2] - 1;
  const float* row = row_near(field, at, 0, 0);
  return {row_near(field, at, 0, -distance)[at[2]], row_near(field, at, 0, distance)[at[2]],
          row[std::max(at[2] - distance, 0)], row[std::min(at[2] + distance, last)]};
}

/// How far the result stands above (`sign` 1) or below (-1) both sides, across the direction in which that is
/// most. It is the height of a spot or a line, and about 0 at an edge.
float prominence(const cv::Mat& result, const Zyx& at, float sign, int distance) {
  const auto [up, down, left, right] = samples_around(result, at, distance);
  return sign * *sample_at(result, at) -
         std::min(std::max(sign * up, sign * down), std::max(sign * left, sign * right));
}

struct Find {
  Zyx at;
  float share;
};

/// The peaks whose `evidence(at, height)` is above the threshold; noise makes enough of them along a line.
/// None under half of the threshold counts.
template <class Evidence>
std::vector<Find> find_peaks(const cv::Mat& residue, float threshold, Evidence evidence) {
  const Zyx size = size_of(residue);
  std::vector<std::vector<Find>> by_row(static_cast<std::size_t>(size[0]) * size[1]);
  const int last = size[2] - 1;
  runtime::parallel_rows(size[0] * size[1], size[2], [&](int begin, int end) {
    std::vector<std::uint8_t> is_peak(size[2]);
    for (int number = begin; number < end; ++number) {
      const Zyx at{number / size[1], number % size[1], 0};
      const float* row = sample_at(residue, at);
      runtime::vectorised([=, flags = is_peak.data(), above = row_near(residue, at, 0, -1),
                           below = row_near(residue, at, 0, 1), front = row_near(residue, at, -1, 0),
                           back = row_near(residue, at, 1, 0)] {
        const auto mark = [=](int left, int x, int right) {
          const auto higher = [](float a, float b) {
            return std::abs(a) > std::abs(b) ? std::abs(a) : std::abs(b);
          };
          const float around = higher(higher(higher(row[left], row[right]), higher(above[x], below[x])),
                                      higher(front[x], back[x]));
          flags[x] = std::abs(row[x]) >= higher(around, threshold / 2) ? 1 : 0;
        };
        mark(0, 0, std::min(1, last));
#pragma omp simd
        for (int x = 1; x < last; ++x) mark(x - 1, x, x + 1);
        mark(std::max(last - 1, 0), last, last);
      });
      const std::string_view flags(reinterpret_cast<const char*>(is_peak.data()), is_peak.size());
      for (std::size_t x = flags.find(1); x != std::string_view::npos; x = flags.find(1, x + 1)) {
        const Zyx peak{at[0], at[1], static_cast<int>(x)};
        const float excess = evidence(peak, row[x]) - threshold;
        if (excess > 0) by_row[number].push_back({peak, std::min(1.0F, excess / kRamp)});
      }
    }
  });
  std::vector<Find> finds;
  for (const std::vector<Find>& row : by_row) finds.insert(finds.end(), row.begin(), row.end());
  return finds;
}

/// The mask starts at the slice `first`.
void raise_mask(const std::vector<Find>& finds, double width, const Grid& grid, int first,
                const cv::Mat& mask) {
  const Zyx size = size_of(mask);
  Zyx reach{}, side{};
  for (int axis = 0; axis < 3; ++axis) {
    if (axis >= grid.first_axis())
      reach[axis] = std::min(grid.size[axis], static_cast<int>(kOuterRadius * width / grid.spacing[axis]));
    side[axis] = 2 * reach[axis] + 1;
  }
  const cv::Mat bump = make_field(side, 3);
  Box{{}, side}.for_each_row([&](Zyx at) {
    for (; at[2] < side[2]; ++at[2]) {
      const auto along = [&](int axis) { return (at[axis] - reach[axis]) * grid.spacing[axis] / width; };
      const double distance = std::hypot(along(0), along(1), along(2));
      *sample_at(bump, at) =
          static_cast<float>(std::clamp((kOuterRadius - distance) / (kOuterRadius - kFullRadius), 0.0, 1.0));
    }
  });
  for (auto [centre, share] : finds) {
    centre[grid.first_axis()] -= first;
    Box box;
    for (int axis = 0; axis < 3; ++axis) {
      box.begin[axis] = std::max(0, centre[axis] - reach[axis]);
      box.end[axis] = std::min(size[axis], centre[axis] + reach[axis] + 1);
    }
    box.for_each_row([&, &centre = centre, share = share](const Zyx& at) {
      const float* from = sample_at(
          bump, {at[0] - centre[0] + reach[0], at[1] - centre[1] + reach[1], at[2] - centre[2] + reach[2]});
      float* to = sample_at(mask, at);
      for (int x = 0; x < box.size()[2]; ++x) to[x] = std::max(to[x], share * from[x]);
    });
  }
}

}  // namespace

cv::Mat standardised_residue(const cv::Mat& removed, const cv::Mat& relative, const Parameters& parameters,
                             double width) {
  // In local sigmas: with one threshold for a picture of photon counts, its bright parts would be full of
  // finds.
  const cv::Mat even = relative.empty() ? removed : make_like(removed);
  if (!relative.empty()) {
    for_each_row(even, [&, columns = size_of(even)[2]](const Zyx& at) {
      const float* value = sample_at(removed, at);
      const float* level = sample_at(relative, at);
      float* out = sample_at(even, at);
#pragma omp simd
      for (int x = 0; x < columns; ++x) out[x] = value[x] / (level[x] + kLeastRelativeNoise);
    });
  }
  return blurred(even, width, parameters.grid.spacing, cv::Range::all(),
                 1 / blurred_deviation(parameters, width));
}

Planes give_back(const Planes& data, const Planes& result, const cv::Mat& relative,
                 const Parameters& parameters, cv::Range slices) {
  const cv::Mat removed = difference(data.front(), result.front());
  Planes masks;
  for (const double width : kTestWidths) {
    const auto threshold = static_cast<float>(parameters.give_back * std::max(1.0, parameters.strength));
    const auto deviation = static_cast<float>(blurred_deviation(parameters, width));
    const auto evidence = [&, distance = static_cast<int>(kOuterRadius * width)](const Zyx& at,
                                                                                 float height) {
      float own = 1;
      float level = 1;
      if (!relative.empty()) {
        // A chance dip in photon counts lowers its own sigma, so that of its surroundings counts too.
        own = *sample_at(relative, at) + kLeastRelativeNoise;
        level = std::max(own, std::ranges::max(samples_around(relative, at, distance)));
      }
      // What the result has kept of a spot is evidence as well. A blur of its own width halves its height.
      const float kept =
          prominence(result.front(), at, std::copysign(1.0F, height), distance) / (2 * deviation * level);
      return std::abs(height) * own / level + std::clamp(kept, 0.0F, threshold / 2);
    };
    const std::vector<Find> finds =
        find_peaks(standardised_residue(removed, relative, parameters, width), threshold, evidence);
    raise_mask(finds, width, parameters.grid, slices.start,
               masks.emplace_back(zeros_like(slices_of(removed, slices.start, slices.end))));
  }
  // A narrow find comes back under the narrow blur, and the rest of a wide one under the wide blur. Chroma
  // takes the wide one for both.
  Planes given;
  for (std::size_t c = 0; c < data.size(); ++c) {
    const auto under = [&, lost = c == 0 ? removed : difference(data[c], result[c])](double width) {
      return blurred(lost, width, parameters.grid.spacing, slices);
    };
    const cv::Mat own = slices_of(result[c], slices.start, slices.end);
    const cv::Mat& sum = given.emplace_back(under(kTestWidths[1]));
    const cv::Mat fine = c == 0 ? under(kTestWidths[0]) : sum;
    for_each_row(sum, [&, columns = size_of(sum)[2]](const Zyx& at) {
      const float* narrow = sample_at(masks[0], at);
      const float* wide = sample_at(masks[1], at);
      const float* detail = sample_at(fine, at);
      const float* before = sample_at(own, at);
      float* out = sample_at(sum, at);
#pragma omp simd
      for (int x = 0; x < columns; ++x)
        out[x] = before[x] + narrow[x] * detail[x] + (wide[x] > narrow[x] ? wide[x] - narrow[x] : 0) * out[x];
    });
  }
  return given;
}

int give_back_reach(const Grid& grid) {
  const int radius = static_cast<int>(kOuterRadius * kTestWidths.back() / grid.spacing[grid.first_axis()]);
  return radius + std::max(radius, blur_reach(kTestWidths.back(), grid) + 1);
}

}  // namespace tvdenoise::imaging
