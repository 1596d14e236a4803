#include "io/codecs/image_writer.hpp"

#include <algorithm>

#include "io/files/gzip.hpp"
#include "io/image/channel_conversion.hpp"
#include "io/image/orientation.hpp"
#include "io/image/text_fields.hpp"

namespace tvdenoise::io {
namespace {

// For an image from another format: drops what `format` has no place for, and returns the names of that.
Warnings drop_foreign_metadata(const Codec& format, Image& image) {
  Metadata& metadata = image.metadata;
  Warnings lost;
  const auto drop = [&](Feature feature, std::string& block, const char* name) {
    if (!format.holds(feature) && !std::exchange(block, {}).empty()) lost.emplace_back(name);
  };
  drop(kExif, metadata.exif, "EXIF");
  drop(kExif, metadata.xmp, "XMP");
  drop(kProfile, metadata.icc_profile, "ICC profile");
  if (!format.holds(kProfile) && metadata.resolution && metadata.resolution->absolute)
    lost.emplace_back("resolution");
  drop(kIptc, metadata.iptc, "IPTC");
  for (const NativeBlock& block : std::exchange(metadata.native_blocks, {})) {
    const bool overridden = block.name == "gAMA" && !metadata.icc_profile.empty();
    if (block.content != nullptr && !overridden) warn_once(lost, block.content);
  }
  if (!format.holds(kMasks) && !image.mask.empty()) lost.emplace_back("the mask");
  return lost;
}

// Rounding each side of a reduced copy moves it by less than a pixel.
bool is_reduced_copy(Layout preview, const Layout& full) {
  const std::int64_t width = std::exchange(preview.width, full.width);
  const std::int64_t height = std::exchange(preview.height, full.height);
  return preview == full && width <= full.width && height <= full.height &&
         std::abs(width * full.height - height * full.width) <= std::int64_t{full.width} + full.height;
}

}  // namespace

ImageWriter::ImageWriter(const std::filesystem::path& path, Format format, ImageReader source,
                         const WriteOptions& options)
    : name_(is_standard_stream(path) ? "standard output" : path),
      format_(format),
      source_(std::move(source)),
      options_(options),
      file_(path),
      waiting_(path) {
  const std::size_t planes = options.first_plane_only ? 1 : source_.planes().size();
  Decoder& decoder = *source_.decoder_;
  if (format->holds(kPreviews)) previews_ = previews_of(decoder.planes);
  try {
    if (!format->holds(kStacks) && planes > 1) throw_cannot_hold(std::to_string(planes) + " planes", "TIFF");
    const Descriptor& file = (format->holds(kGzipped) ? before_gzip_.emplace(path) : file_).draft();
    Output output{*format,  path, file,
                  options,  {},   same_family(format, source_.format()) ? &decoder : nullptr,
                  warnings_};
    for (std::size_t plane = 0; plane < planes; ++plane) {
      const std::vector<std::size_t>& previews = previews_[pages_.emplace_back(source_.pages_[plane])];
      pages_.insert(pages_.end(), previews.begin(), previews.end());
    }
    std::sort(pages_.begin(), pages_.end());
    for (const std::size_t page : pages_)
      output.planes.emplace_back(decoder.planes[page]).layout = layout_in_file(decoder.planes[page].layout);
    encoder_ = format->create(std::move(output));
  } catch (const FileError&) {
    throw;
  } catch (const Error& error) {
    throw FileError(source_.name(),
                    "cannot become " + name_.string() + ": " + format->name + " " + error.what());
  }
}

Layout ImageWriter::layout_in_file(const Layout& source) const {
  if (!options_.depth) return format_->fit(source);
  const Layout wanted = with_depth(source, *options_.depth);
  const Layout layout = format_->fit(wanted);
  if (layout.bits == wanted.bits && layout.kind == wanted.kind) return layout;
  const bool floats = options_.depth == Depth::floating;
  throw_cannot_hold("the samples of --depth " + (floats ? "float" : std::to_string(wanted.bits)),
                    floats ? "TIFF" : "PNG or TIFF");
}

std::uint64_t ImageWriter::peak_bytes(const Layout& layout) const {
  return (options_.depth ? with_depth(layout, Depth::floating) : layout).bytes_in_memory() +
         encoder_->peak_bytes(layout_in_file(layout));
}

// One plane far outside the type's scale shows that the file has other units. One dark plane does not.
void ImageWriter::check_full_scale(const Image& image) {
  if (!options_.depth || options_.depth == Depth::floating || options_.full_scale || fills_its_type_ ||
      is_small_unsigned(image.layout))
    return;
  const SampleRange range = range_of_bands(image);
  if (!has_other_units(image.layout, range)) return;
  for (std::size_t plane = 0; plane < source_.planes().size() && image.layout.kind != SampleKind::floating;
       ++plane) {
    Image other = source_.read(plane);
    other.metadata.no_data = image.metadata.no_data;
    const SampleRange spanned = range_of_bands(other);
    fills_its_type_ = spanned.high > spanned.low && !has_other_units(image.layout, spanned);
    if (fills_its_type_) return;
  }
  const Layout wanted = with_depth(image.layout, *options_.depth);
  throw Error("--depth " + std::to_string(wanted.bits) +
              " needs to know which sample value is white, as the samples lie between " +
              range.text(" and ") + "; give --full-scale (" + number_text(wanted.full_scale()) +
              " keeps the numbers)");
}

Image ImageWriter::converted(Image image) {
  const bool foreign = encoder_->output.original == nullptr;
  const Layout given = image.layout;
  const bool calibrated = !image.metadata.calibration.is_identity();
  Warnings lost_by_source;
  if (foreign) source_.decoder_->export_metadata(image, *format_, lost_by_source);
  // A lookup table's colours have their own full scale.
  if (options_.depth)
    encoder_->change_depth(image, *options_.depth,
                           image.layout == given ? options_.full_scale : std::nullopt);
  const Layout target = format_->fit(image.layout);
  if (target.opacity_channel && target.disowned_opacity)
    image.layout.opacity_channel = target.disowned_opacity;
  (format_->holds(kNumbers) ? cast_samples : convert_samples)(image, target, warnings_);
  convert_channels(image, target, warnings_);
  if (!foreign) return image;

  // Viewers differ in which formats' orientation they honour, so a new format gets upright pixels.
  image = turned_upright(std::move(image));
  Warnings lost = drop_foreign_metadata(*format_, image);
  lost.insert(lost.end(), lost_by_source.begin(), lost_by_source.end());
  if (calibrated && !image.metadata.calibration.is_identity() && !format_->holds(kCalibration))
    lost.push_back(std::string("the scale of its values") +
                   (format_->holds(kStacks) ? " (--depth float applies it)" : ""));
  std::string list;
  for (const std::string& name : lost) list += (list.empty() ? ": " : ", ") + name;
  if (!lost.empty()) warn_once(warnings_, std::string("not kept in ") + format_->name + list);
  return image;
}

void ImageWriter::write_page(std::size_t page, Image image) {
  // A page more would upset the numbers by which a description finds its planes.
  if (!source_.decoder_->planes[page].has_mask) image.mask.release();
  std::optional<Image> next = converted(std::move(image));
  if (page != pages_.at(written_)) return waiting_.add(page, std::move(*next));
  while (next) {
    encoder_->write(std::move(*next));
    next = ++written_ < pages_.size() ? waiting_.take(pages_[written_]) : std::nullopt;
  }
}

void ImageWriter::naming_failures(const std::function<void()>& work) const {
  try {
    work();
  } catch (const FileError&) {
    throw;
  } catch (const Error& error) {
    throw FileError(name_, error.what());
  } catch (const std::system_error& error) {
    throw file_.failure(error.code());
  }
}

void ImageWriter::write(std::size_t plane, Image image) {
  const std::size_t page = source_.pages_.at(plane);
  naming_failures([&] {
    check_full_scale(image);
    for (const std::size_t small : previews_[page]) {
      Image preview = source_.read_page(small);
      if (is_reduced_copy(preview.layout, image.layout)) {
        preview.pixels = reduced(image, preview.pixels.size());
        preview.metadata.no_data = image.metadata.no_data;
        if (image.mask.empty()) preview.mask.release();
      }
      write_page(small, std::move(preview));
    }
    write_page(page, std::move(image));
  });
}

void ImageWriter::commit(const std::string& record) {
  if (written_ < pages_.size()) throw FileError(name_, "lacks plane " + std::to_string(pages_[written_] + 1));
  std::string& stored = encoder_->output.record;
  // The flags as given reproduce the file too.
  if (!options_.run.empty())
    stored = (record.size() <= kLongestRecord ? record : options_.run).substr(0, kLongestRecord);
  std::replace_if(
      stored.begin(), stored.end(), [](unsigned char letter) { return letter < ' ' || letter > '~'; }, '?');
  naming_failures([&] {
    encoder_->finish();
    encoder_.reset();
    if (before_gzip_) gzip(before_gzip_->draft(), file_.draft());
  });
  file_.commit();
}

}  // namespace tvdenoise::io
