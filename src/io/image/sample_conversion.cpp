#include "io/image/sample_conversion.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>
#include <sstream>

#include "io/image/text_fields.hpp"

namespace tvdenoise::io {
namespace {

std::string sample_name(const Layout& layout) {
  const char* kind = layout.kind == SampleKind::floating         ? " float"
                     : layout.kind == SampleKind::signed_integer ? " signed"
                                                                 : "";
  return std::to_string(layout.bits) + "-bit" + kind;
}

enum class SampleRole { valid, masked, no_data, opacity };

// Calls visit(sample, role) on a copy of each sample, and stores the copies in `result` unless that is empty.
template <typename Visitor>
void visit_samples(const Image& image, cv::Mat& result, Visitor visit) {
  const Layout& layout = image.layout;
  std::optional<double> no_data = image.metadata.no_data;
  if (no_data && image.pixels.depth() == CV_32F) no_data = static_cast<float>(*no_data);
  cv::Mat values;
  for (int y = 0; y < layout.height; ++y) {
    image.pixels.row(y).convertTo(values, CV_64F);
    for (int x = 0; x < layout.width; ++x) {
      auto* pixel = values.ptr<double>(0, x);
      const bool clear = layout.opacity_channel && pixel[*layout.opacity_channel] == 0;
      for (int c = 0; c < layout.channels; ++c) {
        const bool masked =
            clear || (!image.mask.empty() && image.mask.ptr(y, x)[c % image.mask.channels()] == 0);
        visit(pixel[c], c == layout.opacity_channel                                 ? SampleRole::opacity
                        : no_data && (pixel[c] == *no_data || std::isnan(pixel[c])) ? SampleRole::no_data
                        : masked                                                    ? SampleRole::masked
                                                                                    : SampleRole::valid);
      }
    }
    if (!result.empty()) values.convertTo(result.row(y), result.depth());
  }
}

void warn_of_scale(const SampleRange& ends, Warnings& warnings) {
  warn_once(warnings, "samples are scaled so that " + ends.text(" is black and ") + " is white");
}

// NaN becomes 0.
double nearest_level(double mapped, double full_scale) {
  return mapped > 0 ? std::min(std::nearbyint(mapped), full_scale) : 0;
}

SampleMap scale_to_unsigned(Image& image, const Layout& layout, const SampleRange& ends, Warnings& warnings) {
  const double full_scale = layout.full_scale();
  const double opacity_gain = full_scale / image.layout.full_scale();
  const double gain = full_scale / (ends.high - ends.low);
  const SampleMap map{gain, -gain * ends.low};
  const std::optional<double> no_data = image.metadata.no_data;
  const double code = no_data ? nearest_level(map(*no_data), full_scale) : -1;
  bool clipped = false;
  bool all_finite = true;
  cv::Mat pixels(image.pixels.size(), layout.mat_type());
  visit_samples(image, pixels, [&](double& sample, SampleRole role) {
    const double exact = role == SampleRole::opacity ? sample * opacity_gain : map(sample);
    sample = role == SampleRole::no_data ? code : nearest_level(exact, full_scale);
    if (role != SampleRole::valid) return;
    all_finite = all_finite && std::isfinite(exact);
    clipped = clipped || (std::isfinite(exact) && std::abs(exact - sample) > 1);
    if (sample == code) sample += code == 0 || (exact > code && code < full_scale) ? 1 : -1;
  });
  if (!all_finite) warn_once(warnings, "NaN and infinite samples become black or white");
  if (clipped) warn_once(warnings, "samples outside " + ends.text(" to ") + " are clipped");
  if (no_data && no_data != code) warn_once(warnings, "its no-data value becomes " + number_text(code));
  if (no_data) image.metadata.no_data = code;
  image.metadata.calibration = image.metadata.calibration.after(map);
  image.layout = layout;
  image.pixels = pixels;
  return map;
}

SampleMap widen_to_float(Image& image, const Layout& layout) {
  const SampleMap map = std::exchange(image.metadata.calibration, {});
  std::optional<double> no_data = image.metadata.no_data;
  if (no_data) no_data = layout.bits == 32 ? static_cast<float>(map(*no_data)) : map(*no_data);
  if (layout.opacity_channel || !map.is_identity()) {
    cv::Mat pixels(image.pixels.size(), layout.mat_type());
    visit_samples(image, pixels, [&, opaque = image.layout.full_scale()](double& sample, SampleRole role) {
      sample = role == SampleRole::opacity   ? sample / opaque
               : role == SampleRole::no_data ? no_data.value_or(sample)
                                             : map(sample);
    });
    image.pixels = pixels;
  } else if (image.pixels.type() != layout.mat_type()) {
    image.pixels.convertTo(image.pixels, CV_MAT_DEPTH(layout.mat_type()));
  }
  image.metadata.no_data = no_data;
  image.layout = layout;
  return map;
}

}  // namespace

std::string SampleRange::text(const char* between) const {
  std::ostringstream words;
  words << low << between << high;
  return words.str();
}

SampleRange range_of_bands(const Image& image) {
  SampleRange range;
  cv::Mat none;
  visit_samples(image, none, [&](double sample, SampleRole role) {
    if (role == SampleRole::valid && std::isfinite(sample))
      range = {std::min(range.low, sample), std::max(range.high, sample)};
  });
  return range;
}

// Noise takes floats that are meant to lie from 0 to 1 a little outside. Far outside, they have other units.
// Nor do 32-bit counts come near their type's full scale.
bool has_other_units(const Layout& layout, const SampleRange& range) {
  if (layout.kind == SampleKind::floating) return range.low < -1 || range.high > 2;
  return layout.bits > 16 && range.high > range.low && range.high - range.low < layout.full_scale() / 256;
}

Layout with_depth(Layout layout, Depth depth) {
  const bool doubles = layout.kind == SampleKind::floating && layout.bits == 64;
  layout.kind = depth == Depth::floating ? SampleKind::floating : SampleKind::unsigned_integer;
  layout.bits = depth == Depth::eight ? 8 : depth == Depth::sixteen ? 16 : doubles ? 64 : 32;
  layout.maxval.reset();
  return layout;
}

SampleMap change_depth(Image& image, Depth depth, std::optional<double> full_scale, Warnings& warnings) {
  const Layout source = image.layout;
  const Layout layout = with_depth(source, depth);
  if (depth == Depth::floating) return widen_to_float(image, layout);
  SampleRange ends{0, full_scale.value_or(source.full_scale())};
  if (!full_scale && source.kind == SampleKind::signed_integer) {
    ends.low = -ends.high - 1;
    warn_of_scale(ends, warnings);
  }
  return scale_to_unsigned(image, layout, ends, warnings);
}

void convert_samples(Image& image, const Layout& target, Warnings& warnings) {
  const Layout source = image.layout;
  Layout layout = source;
  layout.kind = target.kind;
  layout.bits = target.bits;
  layout.maxval = target.maxval;
  if (layout == source) return;
  if (layout.kind != source.kind || layout.full_scale() < source.full_scale()) {
    warn_once(warnings,
              sample_name(source) + " samples become " + sample_name(layout) + "; TIFF would keep them");
  }
  SampleRange ends{0, source.full_scale()};
  if (!is_small_unsigned(source)) {
    const SampleRange range = range_of_bands(image);
    const bool stretched = has_other_units(source, range);
    if (source.kind == SampleKind::signed_integer && range.low < 0) ends.low = -ends.high - 1;
    if (stretched) ends = range;
    if (stretched || ends.low != 0) warn_of_scale(ends, warnings);
  }
  scale_to_unsigned(image, layout, ends, warnings);
}

void cast_samples(Image& image, const Layout& target, Warnings& warnings) {
  Layout& layout = image.layout;
  if (layout.bits > target.bits || (layout.bits == target.bits && layout.kind != target.kind))
    warn_once(warnings,
              sample_name(layout) + " samples become " + sample_name(target) + "; TIFF would keep them");
  layout.kind = target.kind;
  layout.bits = target.bits;
  layout.maxval.reset();
  if (image.pixels.type() != layout.mat_type())
    image.pixels.convertTo(image.pixels, CV_MAT_DEPTH(layout.mat_type()));
}

cv::Mat reduced(const Image& image, cv::Size size) {
  const std::int64_t width = image.layout.width;
  const std::int64_t height = image.layout.height;
  const int channels = image.layout.channels;
  cv::Mat pixels(size, image.pixels.type());
  cv::Mat none;
  Image rows = image;
  for (int y = 0; y < size.height; ++y) {
    const cv::Range range(static_cast<int>(y * height / size.height),
                          static_cast<int>((y + 1) * height / size.height));
    rows.layout.height = range.size();
    rows.pixels = image.pixels.rowRange(range);
    if (!image.mask.empty()) rows.mask = image.mask.rowRange(range);
    std::vector<double> means(size.width * channels);
    std::vector<double> counts(means.size());
    visit_samples(rows, none, [&, i = std::int64_t{0}](double sample, SampleRole role) mutable {
      const std::int64_t at = i / channels % width * size.width / width * channels + i % channels;
      ++i;
      if (counts[at] == 0) means[at] = sample;
      if ((role == SampleRole::valid || role == SampleRole::opacity) && std::isfinite(sample))
        means[at] += (sample - means[at]) / ++counts[at];
    });
    cv::Mat(means).reshape(channels, 1).convertTo(pixels.row(y), pixels.depth());
  }
  return pixels;
}

}  // namespace tvdenoise::io
