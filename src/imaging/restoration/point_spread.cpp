#include "imaging/restoration/point_spread.hpp"

#include <cmath>
#include <numeric>
#include <opencv2/core.hpp>

#include "imaging/planes/blur.hpp"
#include "imaging/planes/quantile.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise::imaging {
namespace {

/// Calls `visit(place, sample)` in order.
template <class Visit>
void for_each_tap(const cv::Mat& kernel, Visit visit) {
  const Zyx size = size_of(kernel);
  Box{{}, size}.for_each_row([&](Zyx at) {
    for (; at[2] < size[2]; ++at[2]) visit(at, *sample_at(kernel, at));
  });
}

cv::Mat gaussian_kernel(const std::vector<double>& deviations, const Grid& grid) {
  constexpr double kReachInDeviations = 4;
  if (deviations.size() > 1 && std::ssize(deviations) != grid.axes) {
    throw InvalidOption("psf_sigma", grid.axes == 2 ? "must be one deviation, or Y and X, for an image"
                                                    : "must be one deviation, or Z, Y and X, for a volume");
  }
  std::array<double, 3> width{};
  Zyx size{1, 1, 1};
  for (int axis = grid.first_axis(); axis < 3; ++axis) {
    width[axis] = deviations[deviations.size() == 1 ? 0 : axis - grid.first_axis()];
    size[axis] += 2 * std::min(cvRound(kReachInDeviations * width[axis]), grid.size[axis] - 1);
  }
  cv::Mat kernel = make_field(size, grid.axes);
  for_each_tap(kernel, [&](const Zyx& at, float& tap) {
    double exponent = 0;
    for (int axis = 0; axis < 3; ++axis) {
      if (const int offset = at[axis] - size[axis] / 2) exponent += std::pow(offset / width[axis], 2);
    }
    tap = static_cast<float>(std::exp(-exponent / 2));
  });
  return kernel;
}

/// Scaled to a height of 1.
cv::Mat given_kernel(const cv::Mat& psf, int channel, int axes) {
  if (psf.dims != axes && !(psf.dims == 3 && psf.size[0] == 1)) {
    throw InvalidOption("psf", "has " + std::to_string(psf.dims) + " axes, but " +
                                   (axes == 2 ? "an image needs 2" : "a volume needs 3"));
  }
  cv::Mat all;
  cv::Mat samples;
  psf.convertTo(all, CV_64F);
  cv::extractChannel(all, samples, channel);
  if (!cv::checkRange(samples)) throw InvalidOption("psf", "holds a sample that is NaN or infinite");
  const double height = cv::norm(samples, cv::NORM_INF);
  if (!std::isfinite(1 / height)) throw InvalidOption("psf", "is empty: all its samples are 0");
  cv::Mat kernel;
  samples.convertTo(kernel, CV_32F, 1 / height);
  return kernel.dims == axes ? kernel : plane_of(kernel, 0).clone();
}

/// The samples so many steps in from the sides of each plane. The first and last planes are no sides: a
/// microscope's cone of light leaves through them.
std::vector<float> frame_of_kernel(const cv::Mat& kernel, int inset) {
  const Zyx size = size_of(kernel);
  std::vector<float> frame;
  for_each_tap(kernel, [&](const Zyx& at, float tap) {
    if (std::min({at[1], at[2], size[1] - 1 - at[1], size[2] - 1 - at[2]}) == inset) frame.push_back(tap);
  });
  return frame;
}

/// A measured bead stands on a level, noisy floor, which would pass for a wide haze. The tails of a true blur
/// keep falling towards the sides, and a box or a disc has no peak.
void remove_bead_background(cv::Mat& kernel) {
  constexpr int kInset = 2;
  constexpr int kLeastSide = 9;
  constexpr double kMostSlope = 0.1;  // of the floor's height, over the inset
  constexpr double kSignificant = 4;  // deviations
  const Zyx size = size_of(kernel);
  if (std::min(size[1], size[2]) < kLeastSide) return;
  std::vector<float> outer = frame_of_kernel(kernel, 0);
  const float level = quantile(outer, 0.5);
  for (float& tap : outer) tap = std::abs(tap - level);
  const double noise = quantile(outer, 0.5) / kMedianOfAbsoluteNormal;
  const double rise = quantile(frame_of_kernel(kernel, kInset), 0.5) - level;
  const double chance = 2 * kSignificant * noise / std::sqrt(outer.size());
  if (rise > kMostSlope * std::abs(level) + chance || 1 - level <= kSignificant * noise) return;
  kernel -= level;
  if (noise == 0) return;
  // Under a blur of one sample, faint tails stand out from noise that falls by this much along each axis.
  constexpr double kNoiseLeft = 0.53;
  const cv::Mat smooth = blurred(kernel, 1);
  const double least = kSignificant * noise * std::pow(kNoiseLeft, kernel.dims);
  for_each_tap(kernel, [&](const Zyx& at, float& tap) { tap = *sample_at(smooth, at) > least ? tap : 0; });
}

/// For each axis, the kernel's absolute sum at each distance from its centre.
std::array<std::vector<double>, 3> light_by_distance(const cv::Mat& kernel) {
  const Zyx size = size_of(kernel);
  std::array<std::vector<double>, 3> light;
  for (int axis = 0; axis < 3; ++axis) light[axis].resize(size[axis] / 2 + 1);
  for_each_tap(kernel, [&](const Zyx& at, float tap) {
    for (int axis = 0; axis < 3; ++axis) light[axis][std::abs(at[axis] - size[axis] / 2)] += std::abs(tap);
  });
  return light;
}

/// Without the tails that hold next to no light, or that reach from no sample of the grid to any other.
cv::Mat centred_kernel(const cv::Mat& kernel, const Grid& grid) {
  constexpr double kNegligibleLight = 1e-4;
  const auto light = light_by_distance(kernel);
  Zyx size{};
  for (int axis = 0; axis < 3; ++axis) {
    double spare = kNegligibleLight * std::reduce(light[axis].begin(), light[axis].end());
    int reach = static_cast<int>(light[axis].size()) - 1;
    while (reach > 0 && (spare -= light[axis][reach]) >= 0) --reach;
    size[axis] = 2 * std::min(reach, grid.size[axis] - 1) + 1;
  }
  cv::Mat centred = make_field(size, grid.axes);
  const Zyx given = size_of(kernel);
  for_each_tap(centred, [&](Zyx at, float& tap) {
    bool inside = true;
    for (int axis = 0; axis < 3; ++axis)
      inside = (at[axis] += given[axis] / 2 - size[axis] / 2) < given[axis] && inside;
    tap = inside ? *sample_at(kernel, at) : 0;
  });
  // Less, and it is an edge filter, not a blur.
  constexpr double kLeastNetLight = 0.01;
  const double sum = cv::sum(centred)[0];
  if (sum <= kLeastNetLight * cv::norm(centred, cv::NORM_L1))
    throw InvalidOption("psf", "holds no light near its centre: its samples there must have a positive sum");
  return centred /= sum;
}

}  // namespace

PointSpread::PointSpread(const Options& options, const Grid& grid, const std::vector<int>& channels,
                         int all_channels) {
  const cv::Mat& psf = options.psf;
  if (psf.empty()) {
    kernels = {centred_kernel(gaussian_kernel(options.psf_sigma, grid), grid)};
  } else if (psf.channels() != 1 && psf.channels() != all_channels) {
    throw InvalidOption("psf", "has " + std::to_string(psf.channels()) +
                                   " channels, but must have one, or the image's " +
                                   std::to_string(all_channels));
  } else {
    for (const int channel : psf.channels() == 1 ? std::vector{0} : channels) {
      cv::Mat kernel = given_kernel(psf, channel, grid.axes);
      remove_bead_background(kernel);
      kernels.push_back(centred_kernel(kernel, grid));
    }
  }
  // Undoing a blur looks further than the blur does, by about this many of its RMS widths, and the total
  // variation further still.
  constexpr double kHaloInWidths = 3;
  const int for_prior = grid.axes == 2 ? 12 : 4;
  for (const cv::Mat& kernel : kernels) {
    const auto light = light_by_distance(kernel);
    for (int axis = grid.first_axis(); axis < 3; ++axis) {
      const int last = static_cast<int>(light[axis].size()) - 1;
      double variance = 0;
      for (int distance = 0; distance <= last; ++distance)
        variance += light[axis][distance] * distance * distance;
      reach[axis] = std::max(reach[axis], last);
      halo[axis] = std::max(halo[axis], last + cvCeil(kHaloInWidths * std::sqrt(variance)) + for_prior);
    }
  }
}

}  // namespace tvdenoise::imaging
