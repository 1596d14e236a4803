#include "imaging/restoration/blur_model.hpp"

#include <opencv2/core.hpp>

#include "imaging/noise/noise_model.hpp"

namespace tvdenoise::imaging {
namespace {

double deviation_of_luma(const Excerpt& excerpt) {
  cv::Scalar mean;
  cv::Scalar deviation;
  cv::meanStdDev(excerpt.data.front(), mean, deviation);
  return deviation[0];
}

/// The line through the excerpts' variances against their brightness, if it rises and fits.
std::optional<CountingLaw> fit_counting_law(const std::vector<Excerpt>& sample, bool counted) {
  // RMS, relative to the variance. Speckle, and noise that varies with position, lie further from a line.
  constexpr double kMostMisfit = 0.25;
  cv::Matx22d normal;
  cv::Vec2d right;
  double count = 0;
  for (const Excerpt& excerpt : sample) {
    if (excerpt.noise.empty()) return {};
    const cv::Mat brightness = blurred(excerpt.data.front(), kBrightnessBlur, {HUGE_VAL, 1, 1},
                                       cv::Range::all(), 1 / std::sqrt(excerpt.data.size()));
    const Zyx size = size_of(brightness);
    Box{{}, size}.for_each_row([&](Zyx at) {
      for (; at[2] < size[2]; ++at[2], ++count) {
        const cv::Vec2d terms =
            cv::Vec2d(*sample_at(brightness, at), 1) / std::pow(*sample_at(excerpt.noise, at), 2);
        normal += terms * terms.t();
        right += terms;
      }
    });
  }
  const cv::Vec2d line = normal.solve(right, cv::DECOMP_LU);
  // Over the data's range the variance must at least double, or the likelihood is as good as Gaussian.
  if (line[0] <= std::abs(line[1]) && !(line[0] > 0 && line[1] < 0)) return {};
  if (!counted && 1 - line.dot(right) / count > kMostMisfit * kMostMisfit) return {};
  // No sample may lie below the zero.
  return CountingLaw{static_cast<float>(line[0]), static_cast<float>(std::min(-line[1] / line[0], 0.0))};
}

/// The type's limit, or that of a converter with fewer bits.
bool is_saturation_level(double highest, double full_scale) {
  constexpr double kFewestLevels = 256;
  int exponent = 0;
  return highest == full_scale || (highest + 1 >= kFewestLevels && std::frexp(highest + 1, &exponent) == 0.5);
}

}  // namespace

std::vector<Excerpt> blur_sample(const Grid& grid, const PointSpread& spread, const BoxReader& read) {
  // So many samples tell the risk of two weights apart, in a few boxes that are wide beside the blur.
  const bool volume = grid.axes == 3;
  const double wanted = volume ? 1 << 17 : 1 << 16;
  const Zyx usual = volume ? Zyx{32, 64, 64} : Zyx{1, 128, 128};
  const int most_across = volume ? 3 : 6;
  constexpr int kSideInReaches = 3;
  if (grid.samples() <= 1.5 * wanted) return read({{{}, grid.size}});

  Zyx size{};
  Zyx count{};
  for (int axis = 0; axis < 3; ++axis) {
    size[axis] = std::min(std::max(usual[axis], kSideInReaches * spread.reach[axis]), grid.size[axis]);
    count[axis] = axis == 0 ? 1 : std::min(grid.size[axis] / size[axis], most_across);
  }
  std::vector<Box> boxes;
  Box{{}, count}.for_each_row([&](Zyx cell) {
    for (; cell[2] < count[2]; ++cell[2]) {
      Box& box = boxes.emplace_back();
      for (int axis = 0; axis < 3; ++axis) {
        box.begin[axis] =
            static_cast<int>((cell[axis] + 0.5) * grid.size[axis] / count[axis] - 0.5 * size[axis]);
        box.end[axis] = box.begin[axis] + size[axis];
      }
    }
  });
  const std::vector<Excerpt> excerpts = read(boxes);
  std::vector<std::pair<double, int>> ranks;
  ranks.reserve(excerpts.size());
  for (int k = 0; k < std::ssize(excerpts); ++k) ranks.emplace_back(-deviation_of_luma(excerpts[k]), k);
  std::ranges::sort(ranks);
  // From the livelier half: a flat box is best smoothed without limit, and so says nothing.
  const int taken = std::clamp(cvRound(wanted / Grid{size}.samples()), 1, static_cast<int>(excerpts.size()));
  const int step = std::max(1, static_cast<int>(excerpts.size()) / (2 * taken));
  std::vector<Excerpt> sample;
  for (int k = 0; k < taken * step; k += step) sample.push_back(excerpts[ranks[k].second]);
  return sample;
}

BlurModel::BlurModel(PointSpread of_blur, const std::vector<Excerpt>& sample, SampleScale scale,
                     SampleRange range, double full_scale, bool counted)
    : spread(std::move(of_blur)), counts(fit_counting_law(sample, counted)) {
  // Of the range; it only keeps a blank sample from dividing by 0.
  constexpr double kLeastContrast = 1e-4;
  // Covers the rounding in the change of colour basis.
  constexpr double kJustBelow = 1 - 1e-5;
  if (range.low >= 0) floor = static_cast<float>(std::max(-scale.low / scale.span, -1e30));
  if (counts) floor = std::max(floor, counts->zero);
  if (range.low < range.high && is_saturation_level(range.high, full_scale))
    saturation = static_cast<float>(kJustBelow * (range.high - scale.low) / scale.span);
  for (const Excerpt& excerpt : sample)
    contrast += deviation_of_luma(excerpt) / static_cast<double>(sample.size());
  contrast = std::max(contrast, kLeastContrast);
}

}  // namespace tvdenoise::imaging
