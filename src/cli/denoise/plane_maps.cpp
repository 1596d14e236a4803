#include "cli/denoise/plane_maps.hpp"

#include <algorithm>
#include <limits>
#include <opencv2/core.hpp>

#include "cli/options/console.hpp"
#include "io/files/file_error.hpp"
#include "io/image/orientation.hpp"

namespace tvdenoise::cli {
namespace {

cv::Mat mask_of_samples(const cv::Mat& mask, int channels) {
  if (mask.channels() == channels) return mask;
  cv::Mat merged;
  cv::merge(std::vector<cv::Mat>(channels, mask), merged);
  return merged;
}

// A painted mask is 0 where it is black or transparent. Bands that match the input's count one by one.
cv::Mat valid_samples(const io::Image& mask, const io::Layout& input) {
  const io::Layout& layout = mask.layout;
  cv::Mat samples = mask.pixels;
  if (samples.depth() == CV_16F) samples.convertTo(samples, CV_32F);
  cv::Mat set = cv::Mat(samples.reshape(1) != 0).reshape(layout.channels);
  if (layout.model == io::ColourModel::grey && !layout.opacity_channel && layout.channels == input.channels)
    return set;
  std::vector<cv::Mat> channels;
  cv::split(set, channels);
  cv::Mat valid = cv::Mat::zeros(set.size(), CV_8U);
  for (int c = 0; c < layout.channels; ++c) {
    if (c != layout.opacity_channel) valid |= channels[c];
  }
  if (layout.opacity_channel) valid &= channels[*layout.opacity_channel];
  return valid;
}

void check_map(const std::string& flag, const io::ImageReader& map, const std::vector<io::Plane>& input) {
  const std::vector<io::Plane>& own = map.planes();
  if (own.size() != 1 && own.size() != input.size()) {
    throw io::FileError(map.name(), "has " + counted(own.size(), "plane") + ", but the input has " +
                                        std::to_string(input.size()) + "; " + flag +
                                        " takes one plane for all, or one for each");
  }
  for (std::size_t i = 0; i < input.size(); ++i) {
    const cv::Size size = own[i % own.size()].upright_size();
    const cv::Size wanted = input[i].upright_size();
    if (size != wanted) {
      throw io::FileError(map.name(), "is " + size_text(size) + ", but the input is " + size_text(wanted) +
                                          "; " + flag + " needs the same size");
    }
  }
}

}  // namespace

cv::Mat missing_as_nan(const cv::Mat& pixels, const cv::Mat& mask, std::optional<double> no_data) {
  constexpr float kMissing = std::numeric_limits<float>::quiet_NaN();
  cv::Mat floats;
  pixels.convertTo(floats, CV_32F);
  cv::Mat samples = floats.reshape(1);
  if (no_data) samples.setTo(kMissing, samples == static_cast<float>(*no_data));
  if (!mask.empty()) samples.setTo(kMissing, mask_of_samples(mask, pixels.channels()).reshape(1) == 0);
  return floats;
}

io::Image turned_like(io::Image image, int orientation) {
  image = io::turned_upright(std::move(image));
  // Of EXIF's orientations, only the two quarter turns do not undo themselves.
  image.metadata.orientation = orientation == 6 ? 8 : orientation == 8 ? 6 : orientation;
  return io::turned_upright(std::move(image));
}

PlaneMaps::PlaneMaps(const Command& command, const std::vector<io::Plane>& input) {
  if (!command.mask.empty()) check_map("--mask", mask_.emplace(command.mask, command.max_pixels), input);
  if (!command.noise_map.empty())
    check_map("--noise-map", noise_.emplace(command.noise_map, command.max_pixels), input);
}

StackPlane PlaneMaps::attach(std::size_t plane, const io::Image& image) {
  const auto read = [&](io::ImageReader& map) {
    return turned_like(map.read(plane % map.planes().size()), image.metadata.orientation);
  };
  StackPlane attached{image.pixels, image.mask, {}};
  if (mask_) {
    cv::Mat valid = valid_samples(read(*mask_), image.layout);
    if (!image.mask.empty()) {
      const int channels = std::max(valid.channels(), image.mask.channels());
      valid = mask_of_samples(valid, channels) & mask_of_samples(image.mask, channels);
    }
    attached.mask = valid;
  }
  if (noise_) read(*noise_).pixels.convertTo(attached.noise_map, CV_32F);
  return attached;
}

}  // namespace tvdenoise::cli
