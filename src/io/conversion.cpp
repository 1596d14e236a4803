#include "io/conversion.hpp"

#include <lcms2.h>

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>
#include <sstream>

#include "io/exif.hpp"
#include "io/header.hpp"
#include "io/tiff_samples.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise::io {
namespace {

constexpr int kLongestJpegSide = 65500;
constexpr int kLongestWebpSide = 16383;
constexpr std::uint64_t kLargestBmpPixelCount = 1'000'000'000;  // four bytes each, with 32-bit sizes

std::string sample_name(const Layout& layout) {
  const char* kind = layout.kind == SampleKind::floating         ? " float"
                     : layout.kind == SampleKind::signed_integer ? " signed"
                                                                 : "";
  return std::to_string(layout.bits) + "-bit" + kind;
}

void choose_sample_type(Format format, const Layout& source, Layout& layout) {
  const bool small_unsigned = source.kind == SampleKind::unsigned_integer && source.bits <= 16;
  const bool deep = format == Format::png || format == Format::tiff || is_pnm(format);
  layout.kind = SampleKind::unsigned_integer;
  layout.bits = deep && source.bits > 8 ? 16 : 8;
  layout.maxval.reset();
  if (!small_unsigned) return;
  const bool packed_grey = layout.channels == 1 && !source.maxval;
  if (packed_grey && format == Format::png && (source.bits == 1 || source.bits == 2 || source.bits == 4)) {
    layout.bits = source.bits;
  } else if (packed_grey && source.bits == 1 && (format == Format::pbm || format == Format::pnm)) {
    layout.bits = 1;
  } else if (is_pnm(format) && source.model != ColourModel::cmyk &&
             source.full_scale() != layout.full_scale()) {
    layout.maxval = static_cast<int>(source.full_scale());
  }
}

struct SampleRange {
  double low = 0;
  double high = 0;
  bool all_finite = true;
};

SampleRange range_of_bands(const Image& image) {
  SampleRange range;
  cv::Mat values;
  for (int y = 0; y < image.pixels.rows; ++y) {
    image.pixels.row(y).convertTo(values, CV_64F);
    for (std::size_t i = 0; i < values.total() * values.channels(); ++i) {
      const double value = values.ptr<double>()[i];
      if (static_cast<int>(i % values.channels()) == image.layout.opacity_channel) continue;
      range.all_finite = range.all_finite && std::isfinite(value);
      if (std::isfinite(value))
        range = {std::min(range.low, value), std::max(range.high, value), range.all_finite};
    }
  }
  return range;
}

// The sample values that become black and white.
std::pair<double, double> black_and_white(const Image& image, Warnings& warnings) {
  const Layout& layout = image.layout;
  std::pair<double, double> ends{0, layout.full_scale()};
  if (layout.kind == SampleKind::unsigned_integer && layout.bits <= 16) return ends;
  const SampleRange range = range_of_bands(image);
  if (!range.all_finite) warnings.emplace_back("NaN and infinite samples become black or white");
  if (layout.kind == SampleKind::signed_integer && range.low < 0) ends.first = -ends.second - 1;
  // Noise takes floats that are meant to lie from 0 to 1 a little outside. Far outside, they have other
  // units. Nor do 32-bit counts come near their type's full scale.
  const bool other_units =
      layout.kind == SampleKind::floating
          ? range.low < -1 || range.high > 2
          : layout.bits > 16 && range.high > range.low && range.high - range.low < ends.second / 256;
  if (other_units) ends = {range.low, range.high};
  if (other_units || ends.first != 0) {
    std::ostringstream text;
    text << "samples are scaled so that " << ends.first << " is black and " << ends.second << " is white";
    warnings.push_back(text.str());
  } else if (range.low < 0 || range.high > ends.second) {
    warnings.emplace_back("samples outside 0 to 1 are clipped");
  }
  return ends;
}

void convert_samples(Image& image, const Layout& target, Warnings& warnings) {
  Layout layout = image.layout;
  layout.kind = target.kind;
  layout.bits = target.bits;
  layout.maxval = target.maxval;
  if (layout == image.layout) return;
  if (layout.kind != image.layout.kind || layout.full_scale() < image.layout.full_scale()) {
    warnings.push_back(sample_name(image.layout) + " samples become " + sample_name(layout) +
                       "; TIFF would keep them");
  }
  const auto [black, white] = black_and_white(image, warnings);
  const double full_scale = layout.full_scale();
  const double opaque = image.layout.full_scale();
  cv::Mat pixels(image.pixels.size(), layout.mat_type());
  cv::Mat values;
  for (int y = 0; y < pixels.rows; ++y) {
    image.pixels.row(y).convertTo(values, CV_64F);
    for (int x = 0; x < pixels.cols; ++x) {
      auto* pixel = values.ptr<double>(0, x);
      for (int c = 0; c < layout.channels; ++c) {
        const double fraction =
            c == layout.opacity_channel ? pixel[c] / opaque : (pixel[c] - black) / (white - black);
        pixel[c] = fraction > 0 ? std::min(fraction, 1.0) * full_scale : 0;
      }
    }
    values.convertTo(pixels.row(y), pixels.depth());
  }
  image.layout = layout;
  image.pixels = pixels;
}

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
  using Handle = std::unique_ptr<void, void (*)(void*)>;
  const auto close = [](void* profile) { cmsCloseProfile(profile); };
  const std::string& icc = image.metadata.icc_profile;
  const Handle press(icc.empty() ? nullptr : cmsOpenProfileFromMem(icc.data(), icc.size()), close);
  const Handle screen(cmsCreate_sRGBProfile(), close);
  const int channels = image.layout.channels;
  const auto type = [&](int space, int colours) {
    return COLORSPACE_SH(space) | CHANNELS_SH(colours) | EXTRA_SH(channels - colours) |
           BYTES_SH(sizeof(Sample));
  };
  const Handle transform(press ? cmsCreateTransform(press.get(), type(PT_CMYK, 4), screen.get(),
                                                    type(PT_RGB, 3), INTENT_PERCEPTUAL, 0)
                               : nullptr,
                         cmsDeleteTransform);
  const double white = image.layout.full_scale();
  for (int y = 0; y < image.pixels.rows; ++y) {
    if (transform)
      cmsDoTransform(transform.get(), image.pixels.ptr(y), image.pixels.ptr(y), image.pixels.cols);
    for (int x = 0; !transform && x < image.pixels.cols; ++x) {
      auto* pixel = image.pixels.ptr<Sample>(y, x);
      for (int c = 0; c < 3; ++c)
        pixel[c] = cv::saturate_cast<Sample>((white - pixel[c]) * (1 - pixel[3] / white));
    }
  }
}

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
}

bool profile_fits(const std::string& profile, ColourModel model) {
  constexpr std::size_t kColourSpaceField = 16;
  const char* space = model == ColourModel::grey ? "GRAY" : model == ColourModel::rgb ? "RGB " : "CMYK";
  return profile.size() > kColourSpaceField && profile.compare(kColourSpaceField, 4, space) == 0;
}

}  // namespace

Layout layout_in(Format format, const Layout& source) {
  if (format == Format::tiff && !source.maxval) return source;
  const auto refuse = [&](const std::string& what, const std::string& instead) {
    throw Error(display_name(format) + " cannot hold " + what + "; write " + instead + " instead");
  };
  const bool colour = source.bands() > 1;
  if (source.bands() != colour_count(source.model) && source.bands() != 3) {
    refuse(std::to_string(source.bands()) + " bands", "TIFF");
  }
  if (colour && (format == Format::pgm || format == Format::pbm)) refuse("colour", "PPM");
  const int longest = format == Format::jpeg   ? kLongestJpegSide
                      : format == Format::webp ? kLongestWebpSide
                                               : INT_MAX;
  if (std::max(source.width, source.height) > longest) {
    refuse("a side of over " + std::to_string(longest) + " pixels", "PNG or TIFF");
  }
  if (format == Format::bmp && source.pixel_count() > kLargestBmpPixelCount) refuse("so many pixels", "TIFF");

  Layout layout = source;
  const bool opacity = source.opacity_channel && format != Format::jpeg && !is_pnm(format);
  const bool rgb =
      colour || format == Format::webp || format == Format::ppm || (format == Format::bmp && opacity);
  const bool inks = source.model == ColourModel::cmyk && format == Format::jpeg;
  set_channels(layout, inks ? ColourModel::cmyk : rgb ? ColourModel::rgb : ColourModel::grey, opacity);
  choose_sample_type(format, source, layout);
  if (format == Format::pbm && layout.bits != 1) refuse("shades of grey", "PGM");
  return layout;
}

Image convert_for(Format format, Image image, Warnings& warnings) {
  const ColourModel model = image.layout.model;
  if (const auto& tiff = image.metadata.tiff;
      tiff && tiff->has_palette() && format != Format::tiff && format != Format::pgm) {
    image.pixels = apply_palette(image.pixels, image.layout, *tiff);
    image.layout = palette_layout(image.layout, *tiff);
  }
  const Layout target = layout_in(format, image.layout);
  convert_samples(image, target, warnings);
  convert_channels(image, target, warnings);
  std::string& profile = image.metadata.icc_profile;
  if (target.model != model && !profile.empty() && !profile_fits(profile, target.model)) {
    warnings.emplace_back("the grey ICC profile does not fit an RGB file and is not kept");
    profile.clear();
  }
  return image;
}

Image turned_upright(Image image) {
  Metadata& metadata = image.metadata;
  const int orientation = std::exchange(metadata.orientation, 1);
  if (orientation == 1) return image;
  cv::Mat pixels;
  if (swaps_axes(orientation)) {
    // cv::transpose() takes only some pixel sizes.
    pixels.create(image.pixels.cols, image.pixels.rows, image.pixels.type());
    for (int y = 0; y < image.pixels.rows; ++y)
      image.pixels.row(y).reshape(0, pixels.rows).copyTo(pixels.col(y));
    std::swap(image.layout.width, image.layout.height);
    if (metadata.resolution) std::swap(metadata.resolution->x, metadata.resolution->y);
  } else {
    pixels = image.pixels.clone();
  }
  constexpr std::array kFlipCodes{1, -1, 0};  // left to right, both ways, top to bottom
  if (const int flip = (orientation - 1) % 4; flip != 0) cv::flip(pixels, pixels, kFlipCodes[flip - 1]);
  image.pixels = pixels;
  if (!metadata.exif.empty()) metadata.exif = upright_exif(metadata.exif, metadata.resolution);
  metadata.xmp = upright_xmp(metadata.xmp);
  return image;
}

}  // namespace tvdenoise::io
