#include "io/codecs/tiff/tiff_depth.hpp"
#include "io/codecs/tiff/tiff_reader.hpp"
#include "io/codecs/tiff/tiff_samples.hpp"
#include "io/codecs/tiff/tiff_writer.hpp"
#include "io/image/byte_reader.hpp"
#include "io/image/description_edits.hpp"
#include "io/image/exif.hpp"
#include "io/image/identifiers.hpp"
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
      : Encoder(std::move(opened)),
        writer_(output.file, output.planes.size(), stored_bytes(output.planes),
                output.options.run.empty() ? 0 : kLongestRecord) {}

  void change_depth(Image& image, Depth depth, std::optional<double> full_scale) override {
    if (!image.metadata.tiff) return Encoder::change_depth(image, depth, full_scale);
    change_tiff_depth(image, depth, full_scale, output.warnings);
  }

  void write(Image image) override {
    const bool first = !std::exchange(started_, true);
    if (output.original != nullptr) keep_descriptions_true(image);
    if (output.original == nullptr && (output.planes.size() > 1 || output.planes[0].pixel_size))
      describe_for_imagej(image, first);
    writer_.write(std::move(image), output.warnings);
  }

  void finish() override { writer_.record(output.record); }

 private:
  void keep_descriptions_true(Image& image) const {
    TiffDirectory directory = *image.metadata.tiff;
    const bool cut = output.planes.size() < output.original->planes.size();
    const std::string name = inherited_output(output.path) ? "" : output.path.filename();
    directory.edit_descriptions([&](std::string text) {
      const bool ome = is_ome_description(text);
      if (cut && ome)
        warn_once(output.warnings, "its OME description tells of all its planes and is not kept");
      if (cut) return description_of_one_plane(std::move(text));
      return ome && !output.options.run.empty()
                 ? ome_with_new_uuids(text, output.options.run, fingerprint(image.pixels), name)
                 : text;
    });
    directory.stands_for_all_planes = directory.stands_for_all_planes && !cut;
    image.metadata.tiff = std::make_shared<TiffDirectory>(std::move(directory));
  }

  void describe_for_imagej(Image& image, bool first) {
    if (first) shape_ = array_shape(output.planes);
    if (!shape_ || shape_->channels > 1 || !std::is_sorted(shape_->places.begin(), shape_->places.end()))
      return shape_.reset();
    TiffDirectory directory;
    directory.compression = COMPRESSION_NONE;
    directory.predictor = PREDICTOR_NONE;
    if (first) directory.texts[TIFFTAG_IMAGEDESCRIPTION] = imagej_description(*shape_);
    image.metadata.resolution = Resolution{1 / shape_->voxel[2], 1 / shape_->voxel[1], false};
    image.metadata.tiff = std::make_shared<TiffDirectory>(std::move(directory));
  }

  TiffWriter writer_;
  bool started_ = false;
  std::optional<ArrayShape> shape_;  // of a source in another format
};

// Canon's raw files differ only after the header.
bool is_tiff(std::string_view start) {
  return has_tiff_header(start) && !has_at(start, 4, {"\x10\0\0\0CR", 6});
}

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
                         is_tiff,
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
