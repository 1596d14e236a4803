#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "tvdenoise/denoise.hpp"

// Stacks of images, plane by plane or as a volume, and series with several axes.

namespace tvdenoise {

/// One plane, with what Options::mask and Options::noise_map would be for it. Those two may be empty; the
/// ones in the options then apply to every plane.
struct StackPlane {
  cv::Mat image;
  cv::Mat mask;
  cv::Mat noise_map;
};

/// Planes of one size and type that are read on demand, so that they need not fit in memory together.
struct Stack {
  std::size_t planes = 0;
  /// Called on the calling thread, in any order, and more than once for some planes.
  std::function<StackPlane(std::size_t)> read;
};

/// The options with which denoise() treats each plane of the stack: one choice of settings, so that the
/// result does not flicker, which follows each plane's own noise.
Options options_for_stack(const Stack& stack, const Options& options = {});

/// Solves in three dimensions, on tetrahedra. `write` gets the finished planes in order, on the calling
/// thread. Memory does not grow with the number of planes. Summary::triangles counts the tetrahedra.
Summary denoise_volume(const Stack& stack, const std::function<void(std::size_t, const cv::Mat&)>& write,
                       const Options& options = {});

/// The same for a matrix with the three axes planes, rows and columns. Options::mask and Options::noise_map
/// may have three axes too.
Result denoise_volume(const cv::Mat& volume, const Options& options = {});

/// The settings that denoise_volume() would use.
std::vector<Settings> choose_volume_settings(const Stack& stack, const Options& options = {});

/// Where a plane stands in a series.
struct PlanePlace {
  int time = 0;
  int channel = 0;
  int z = 0;
  /// Planes of different scenes have nothing to do with each other, and may differ in size and type.
  int scene = 0;
};

/// The planes of a hyperstack, numbered in any order of its axes.
struct Series {
  std::vector<PlanePlace> places;
  /// As Stack::read.
  std::function<StackPlane(std::size_t)> read;
  /// May be empty. It gets the first plane of each channel of each scene, and may change the options for that
  /// channel, such as `full_scale` or `spacing`.
  std::function<void(std::size_t, Options&)> adjust{};
};

/// Denoises each channel with one choice of settings. Options::per_problem and Summary::settings run through
/// all channels, in the order of their first planes. `write` gets each finished plane on the calling thread,
/// and may keep it; one that was solved alone comes with its own summary.
Summary denoise_series(const Series& series, const std::function<void(std::size_t, Result)>& write,
                       const Options& options = {});

/// The settings that denoise_series() would use.
std::vector<Settings> choose_series_settings(const Series& series, const Options& options = {});

}  // namespace tvdenoise
