#include "imaging/sources/image_checks.hpp"

#include <algorithm>
#include <string>

#include "tvdenoise/errors.hpp"

namespace tvdenoise::imaging {
namespace {

void check_companion(const char* option, const cv::Mat& companion, const cv::Mat& image) {
  if (companion.empty()) return;
  const auto shape = [](const cv::Mat& matrix) {
    return std::to_string(matrix.cols) + " x " + std::to_string(matrix.rows);
  };
  if (companion.dims != 2) throw InvalidOption(option, "must have two axes, like the image");
  if (companion.size() != image.size())
    throw InvalidOption(option, "is " + shape(companion) + " pixels, but the image is " + shape(image));
  if (companion.channels() != 1 && companion.channels() != image.channels()) {
    throw InvalidOption(option, "has " + std::to_string(companion.channels()) +
                                    " channels, but must have one, or the image's " +
                                    std::to_string(image.channels()));
  }
}

void check_settings_count(const Options& options, std::size_t problems) {
  if (options.per_problem.empty() || options.per_problem.size() == problems) return;
  throw Error("settings were given for " + std::to_string(options.per_problem.size()) +
              " band(s), but the image has " + std::to_string(problems) +
              " to denoise; colour counts as one");
}

}  // namespace

void check_image(const cv::Mat& image, const Options& options) {
  if (image.empty()) throw Error("the image is empty");
  if (image.dims != 2)
    throw Error("the image has " + std::to_string(image.dims) +
                " axes; pass one plane at a time, or use denoise_volume");
  if (options.opacity_channel && (*options.opacity_channel >= image.channels() || image.channels() == 1)) {
    throw Error("opacity channel " + std::to_string(*options.opacity_channel) +
                " does not fit an image with " + std::to_string(image.channels()) + " channel(s)");
  }
  check_companion("mask", options.mask, image);
  check_companion("noise_map", options.noise_map, image);
  if (!options.mosaic) return;
  if (image.channels() != 1 || std::min(image.rows, image.cols) < 2)
    throw InvalidOption("mosaic", "needs a raw frame with one channel and at least 2 x 2 pixels");
  check_settings_count(options, 1);
}

std::vector<std::vector<int>> group_channels(const cv::Mat& image, const Options& options) {
  std::vector<int> channels;
  for (int channel = 0; channel < image.channels(); ++channel) {
    if (channel != options.opacity_channel) channels.push_back(channel);
  }
  std::vector<std::vector<int>> groups;
  if (channels.size() == 3 && options.channels != ChannelKind::independent &&
      (options.per_problem.size() != 3 || options.keep_colour)) {
    if (options.channels == ChannelKind::bgr) std::reverse(channels.begin(), channels.end());
    groups.push_back(channels);
  } else {
    for (const int channel : channels) groups.push_back({channel});
  }
  check_settings_count(options, groups.size());
  return groups;
}

}  // namespace tvdenoise::imaging
