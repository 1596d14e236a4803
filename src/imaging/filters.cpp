#include "imaging/filters.hpp"

#include <array>
#include <opencv2/core.hpp>

#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::imaging {
namespace {

/// By radius, from the centre outwards.
constexpr std::array<std::array<float, 4>, 4> kBinomialWeights{{
    {1, 0, 0, 0},
    {2.0F / 4, 1.0F / 4, 0, 0},
    {6.0F / 16, 4.0F / 16, 1.0F / 16, 0},
    {20.0F / 64, 15.0F / 64, 6.0F / 64, 1.0F / 64},
}};

/// `line(i)` is the row to be weighted by tap i.
template <int Radius, class Line>
void combine_lines(Line line, int count, float* result) {
  std::array<const float*, 2 * Radius + 1> lines{};
  for (int i = -Radius; i <= Radius; ++i) lines[Radius + i] = line(i);
  runtime::vectorised([=] {
#pragma omp simd
    for (int x = 0; x < count; ++x) {
      float total = kBinomialWeights[Radius][0] * lines[Radius][x];
#pragma GCC unroll 3
      for (int i = 1; i <= Radius; ++i)
        total += kBinomialWeights[Radius][i] * (lines[Radius - i][x] + lines[Radius + i][x]);
      result[x] = total;
    }
  });
}

template <int Radius>
cv::Mat blur_with_radius(const cv::Mat& plane, int spacing) {
  cv::Mat result = runtime::make_plane(plane.size());
  const int reach = Radius * spacing;
  const auto mirrored = [](int index, int size) {
    return cv::borderInterpolate(index, size, cv::BORDER_REFLECT);
  };
  runtime::parallel_rows(plane.rows, plane.cols, [&](int begin, int end) {
    std::vector<float> padded(plane.cols + 2 * reach);
    float* row = padded.data() + reach;
    for (int y = begin; y < end; ++y) {
      combine_lines<Radius>([&](int i) { return plane.ptr<float>(mirrored(y + i * spacing, plane.rows)); },
                            plane.cols, row);
      for (int x = 0; x < reach; ++x) {
        const int inside = x < plane.cols ? x : mirrored(x, plane.cols);
        row[-1 - x] = row[inside];
        row[plane.cols + x] = row[plane.cols - 1 - inside];
      }
      combine_lines<Radius>([&](int i) { return row + i * spacing; }, plane.cols, result.ptr<float>(y));
    }
  });
  return result;
}

}  // namespace

std::vector<double> Binomial::taps() const {
  std::vector<double> result(2 * radius * spacing + 1);
  for (int i = -radius; i <= radius; ++i)
    result[(radius + i) * spacing] = kBinomialWeights[radius][std::abs(i)];
  return result;
}

cv::Mat blur(const cv::Mat& plane, Binomial kernel) {
  if (kernel.radius == 1) return blur_with_radius<1>(plane, kernel.spacing);
  return kernel.radius == 2 ? blur_with_radius<2>(plane, kernel.spacing)
                            : blur_with_radius<3>(plane, kernel.spacing);
}

}  // namespace tvdenoise::imaging
