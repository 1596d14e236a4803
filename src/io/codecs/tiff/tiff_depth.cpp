#include "io/codecs/tiff/tiff_depth.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "io/codecs/tiff/tiff_samples.hpp"
#include "io/image/description_edits.hpp"

namespace tvdenoise::io {
namespace {

constexpr std::uint32_t kGeoKeysTag = 34735;
constexpr std::uint32_t kImagejLengthsTag = 50838;
constexpr std::uint32_t kImagejBlockTag = 50839;
constexpr std::uint32_t kImagejTableEntries = 3 * 256;

PrivateTiffTag* find_private_tag(TiffDirectory& directory, std::uint32_t tag) {
  const auto found = std::find_if(directory.private_tags.begin(), directory.private_tags.end(),
                                  [&](const PrivateTiffTag& entry) { return entry.tag == tag; });
  return found == directory.private_tags.end() ? nullptr : &*found;
}

// ImageJ's block is a list of kinds and counts and then the items, all in the file's byte order. The other
// tag has the lengths of the list and of each item. A "rang" item holds each channel's display range.
void rescale_imagej_ranges(TiffDirectory& directory, const SampleMap& map) {
  const PrivateTiffTag* lengths_tag = find_private_tag(directory, kImagejLengthsTag);
  PrivateTiffTag* block = find_private_tag(directory, kImagejBlockTag);
  if (lengths_tag == nullptr || block == nullptr || lengths_tag->type != TIFF_LONG || lengths_tag->count == 0)
    return;
  std::vector<std::uint32_t> lengths(lengths_tag->count);
  std::memcpy(lengths.data(), lengths_tag->values.data(), lengths_tag->values.size());
  std::string& bytes = block->values;
  const bool swapped = directory.big_endian != (std::endian::native == std::endian::big);
  const auto load = [&](std::size_t at, auto value) {
    std::string field = bytes.substr(at, sizeof value);
    if (swapped) std::reverse(field.begin(), field.end());
    std::memcpy(&value, field.data(), sizeof value);
    return value;
  };
  constexpr std::uint32_t kRanges = 0x72616E67;  // "rang"
  std::size_t item = 1;
  std::size_t start = lengths[0];
  for (std::size_t kind = 4; kind + 8 <= std::min<std::size_t>(lengths[0], bytes.size()); kind += 8) {
    for (std::uint32_t left = load(kind + 4, std::uint32_t{}); left > 0 && item < lengths.size(); --left) {
      const std::size_t end = std::min(start + lengths[item++], bytes.size());
      for (std::size_t at = start; load(kind, std::uint32_t{}) == kRanges && at + sizeof(double) <= end;
           at += sizeof(double)) {
        const double value = map(load(at, double{}));
        std::memcpy(&bytes[at], &value, sizeof value);
        if (swapped) std::reverse(&bytes[at], &bytes[at + sizeof value]);
      }
      start = end;
    }
  }
}

// ImageJ spreads a table of 256 colours over the display range, whatever the sample type.
void fit_colour_table(TiffDirectory& directory, Warnings& warnings) {
  if (directory.has_palette()) {
    PrivateTiffTag table{
        TIFFTAG_COLORMAP, TIFF_SHORT, static_cast<std::uint32_t>(3 * directory.palette[0].size()), {}};
    for (const std::vector<std::uint16_t>& colour : std::exchange(directory.palette, {}))
      table.values.append(reinterpret_cast<const char*>(colour.data()), 2 * colour.size());
    directory.irregular_tags.push_back(std::move(table));
  }
  const auto unfit = [](const PrivateTiffTag& entry) {
    return entry.tag == TIFFTAG_COLORMAP && entry.count != kImagejTableEntries;
  };
  if (std::erase_if(directory.irregular_tags, unfit) > 0)
    warn_once(warnings, "its colour table does not fit the new sample type and is not kept");
}

void fit_predictor(TiffDirectory& directory, const Layout& layout) {
  if (directory.predictor == PREDICTOR_NONE) return;
  directory.predictor = layout.kind == SampleKind::floating ? PREDICTOR_NONE : PREDICTOR_HORIZONTAL;
}

void invert_if_counted_from_white(Image& image, const TiffDirectory& directory) {
  if (!counts_from_white(image.layout, directory)) return;
  invert_samples(image.pixels, image.layout);
  if (auto& no_data = image.metadata.no_data) no_data = image.layout.full_scale() - *no_data;
}

}  // namespace

void change_tiff_depth(Image& image, Depth depth, std::optional<double> full_scale, Warnings& warnings) {
  TiffDirectory directory = *image.metadata.tiff;
  const Layout source = image.layout;
  // It is the stored numbers that keep their units.
  invert_if_counted_from_white(image, directory);
  const SampleMap map = change_depth(image, depth, full_scale, warnings);
  invert_if_counted_from_white(image, directory);
  const Layout& layout = image.layout;
  if (layout == source && map.is_identity()) return;

  directory.edit_descriptions(
      [&](std::string text) { return description_of_samples(std::move(text), image, map, warnings); });
  const bool on_a_map =
      find_private_tag(directory, kGeoKeysTag) != nullptr || !directory.no_data_text.empty();
  if (!map.is_identity() && (on_a_map || !directory.gdal_metadata.empty()))
    directory.gdal_metadata = gdal_metadata_of_samples(directory.gdal_metadata, layout, map);
  rescale_imagej_ranges(directory, map);
  fit_colour_table(directory, warnings);
  fit_predictor(directory, layout);
  image.metadata.tiff = std::make_shared<TiffDirectory>(std::move(directory));
}

Image map_of(const Image& source, cv::Mat values) {
  Image map{source.layout, {}, std::move(values)};
  Layout& layout = map.layout;
  layout = with_depth(layout, Depth::floating);
  layout.bits = 32;
  layout.opacity_channel.reset();
  map.metadata.orientation = source.metadata.orientation;
  map.metadata.resolution = source.metadata.resolution;
  if (!source.metadata.tiff) return map;

  TiffDirectory directory = *source.metadata.tiff;
  directory.min_is_white = directory.premultiplied = false;
  directory.palette = {};
  directory.photoshop_resources.clear();
  directory.gdal_metadata.clear();
  std::erase_if(directory.irregular_tags,
                [](const PrivateTiffTag& entry) { return entry.tag == TIFFTAG_COLORMAP; });
  std::erase_if(directory.private_tags, [](const PrivateTiffTag& entry) {
    return entry.tag == kImagejLengthsTag || entry.tag == kImagejBlockTag;
  });
  directory.edit_descriptions([&](std::string text) {
    Warnings none;
    return description_of_samples(without_imagej_keys(std::move(text), {"min", "max", "cf", "vunit"}), map,
                                  {}, none);
  });
  fit_predictor(directory, layout);
  map.metadata.tiff = std::make_shared<TiffDirectory>(std::move(directory));
  return map;
}

}  // namespace tvdenoise::io
