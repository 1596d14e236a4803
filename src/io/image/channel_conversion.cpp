#include "io/image/channel_conversion.hpp"

#include <algorithm>
#include <opencv2/core.hpp>

#include "io/image/byte_reader.hpp"
#include "io/image/colour_management.hpp"

namespace tvdenoise::io {
namespace {

// Rebuilds the pixels from the listed channels of the old ones.
void pick_channels(Image& image, const std::vector<int>& sources, ColourModel model, bool opacity) {
  set_channels(image.layout, model, opacity);
  cv::Mat pixels(image.pixels.size(), image.layout.mat_type());
  std::vector<int> from_to;
  for (int c = 0; c < image.layout.channels; ++c) from_to.insert(from_to.end(), {sources[c], c});
  cv::mixChannels(&image.pixels, 1, &pixels, 1, from_to.data(), image.layout.channels);
  image.pixels = pixels;
}

template <typename Sample>
void blend_with_paper(Image& image) {
  const Layout& layout = image.layout;
  const double full_scale = layout.full_scale();
  const double paper = layout.model == ColourModel::cmyk ? 0 : full_scale;
  for (int y = 0; y < layout.height; ++y) {
    for (int x = 0; x < layout.width; ++x) {
      auto* pixel = image.pixels.ptr<Sample>(y, x);
      const double opacity = pixel[layout.bands()] / full_scale;
      for (int c = 0; c < layout.bands(); ++c)
        pixel[c] = cv::saturate_cast<Sample>(paper + opacity * (pixel[c] - paper));
    }
  }
}

// Writes RGB over the first three inks, through the profile if there is a usable one.
template <typename Sample>
void render_inks(Image& image) {
  if (inks_to_srgb(image.pixels, image.metadata.icc_profile)) return;
  const double white = image.layout.full_scale();
  for (int y = 0; y < image.pixels.rows; ++y) {
    for (int x = 0; x < image.pixels.cols; ++x) {
      auto* pixel = image.pixels.ptr<Sample>(y, x);
      for (int c = 0; c < 3; ++c)
        pixel[c] = cv::saturate_cast<Sample>((white - pixel[c]) * (1 - pixel[3] / white));
    }
  }
}

}  // namespace

void convert_channels(Image& image, const Layout& target, Warnings& warnings) {
  const Layout source = image.layout;
  if (source == target) return;
  const bool wide = source.bits > 8;
  // The colours, then opacity.
  std::vector<int> order;
  for (int c = 0; c < source.channels; ++c) {
    if (c != source.opacity_channel) order.push_back(c);
  }
  if (source.opacity_channel) order.push_back(*source.opacity_channel);
  if (source.model == ColourModel::grey && source.bands() == 3) {
    warnings.emplace_back("its three bands become red, green and blue; TIFF would keep them as bands");
    pick_channels(image, order, ColourModel::rgb, source.opacity_channel.has_value());
    std::sort(order.begin(), order.end());
  }
  if (source.opacity_channel && !target.opacity_channel) {
    warnings.emplace_back("transparency is lost: the image is put on white; PNG and TIFF would keep it");
    wide ? blend_with_paper<std::uint16_t>(image) : blend_with_paper<std::uint8_t>(image);
  }
  if (source.model == ColourModel::cmyk && target.model == ColourModel::rgb) {
    warnings.emplace_back("CMYK becomes sRGB; JPEG and TIFF would keep the inks");
    wide ? render_inks<std::uint16_t>(image) : render_inks<std::uint8_t>(image);
    image.metadata.icc_profile.clear();
    order.erase(order.begin() + 3);
  } else if (source.bands() == 1 && target.model == ColourModel::rgb) {
    order.insert(order.begin(), {0, 0});
  }
  if (image.layout != target) pick_channels(image, order, target.model, target.opacity_channel.has_value());
  constexpr std::size_t kColourSpaceField = 16;
  std::string& profile = image.metadata.icc_profile;
  if (target.model != source.model && !profile.empty() && !has_at(profile, kColourSpaceField, "RGB ")) {
    warnings.emplace_back("the grey ICC profile does not fit an RGB file and is not kept");
    profile.clear();
  }
}

}  // namespace tvdenoise::io
