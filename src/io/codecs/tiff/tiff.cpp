#include "io/codecs/tiff/tiff_depth.hpp"
#include "io/codecs/tiff/tiff_reader.hpp"
#include "io/codecs/tiff/tiff_samples.hpp"
#include "io/codecs/tiff/tiff_writer.hpp"
#include "io/image/exif.hpp"
#include "io/image/stack_description.hpp"

namespace tvdenoise::io {
namespace {

std::uint64_t stored_bytes(const std::vector<Plane>& planes) {
  std::uint64_t bytes = 0;
  for (const Plane& plane : planes) bytes += plane.layout.stored_bytes();
  return bytes;
}

class TiffEncoder : public Encoder {
 public:
  explicit TiffEncoder(Output opened)
      : Encoder(std::move(opened)), writer_(output.file, output.planes.size(), stored_bytes(output.planes)) {}

  void change_depth(Image& image, Depth depth, std::optional<double> full_scale) override {
    if (!image.metadata.tiff) return Encoder::change_depth(image, depth, full_scale);
    change_tiff_depth(image, depth, full_scale, output.warnings);
  }

  void write(Image image) override { writer_.write(std::move(image), output.warnings); }

 private:
  TiffWriter writer_;
};

Layout fit_tiff(const Layout& source) {
  Layout layout = source;
  layout.maxval.reset();
  return layout;
}

// tifffile's note of the array's shape, and nothing else.
bool is_bare_shape(const std::string& description) {
  return description.starts_with("{\"shape\": [") && description.find(']') + 2 == description.size();
}

}  // namespace

extern const Codec kTiff{"TIFF",
                         "tif tiff btf tf8",
                         kStacks | kPreviews | kMasks | kNoData | kExif | kProfile | kIptc,
                         has_tiff_header,
                         open_as<TiffReader>,
                         fit_tiff,
                         create_as<TiffEncoder>};

void TiffReader::export_metadata(Image& image, const Codec& target, Warnings& lost) const {
  Metadata& metadata = image.metadata;
  const TiffDirectory& tiff = *metadata.tiff;
  if (tiff.has_palette() && target.holds(kShownColours)) {
    image.pixels = apply_palette(image.pixels, image.layout, tiff);
    image.layout = palette_layout(image.layout, tiff);
    metadata.no_data.reset();
  }
  const std::string description = tiff.description();
  // These speak of the TIFF's own pages.
  const bool structural = is_imagej_description(description) || description.starts_with('<');
  if (structural || !tiff.private_tags.empty() || !tiff.irregular_tags.empty() || !tiff.gdal_metadata.empty())
    lost.emplace_back("calibration and other TIFF tags");
  if (metadata.no_data && !tiff.no_data_text.empty() && !target.holds(kNoData))
    lost.emplace_back("the no-data tag");
  std::map<std::uint32_t, std::string> texts = tiff.texts;
  if (structural || is_bare_shape(description)) texts.erase(TIFFTAG_IMAGEDESCRIPTION);
  std::erase_if(texts, [](const auto& entry) { return entry.second.empty(); });
  if (metadata.exif.empty() && texts.size() == texts.count(TIFFTAG_SOFTWARE)) return;
  if (target.holds(kExif)) {
    metadata.exif = exif_with_texts(metadata.exif, texts);
  } else if (!texts.empty()) {
    lost.emplace_back("text tags");
  }
}

}  // namespace tvdenoise::io
