#include "io/codecs/tiff/tiff_writer.hpp"

#include <algorithm>
#include <bit>

#include "io/codecs/tiff/tiff_no_data.hpp"
#include "io/codecs/tiff/tiff_samples.hpp"
#include "io/image/exif.hpp"
#include "io/image/stack_description.hpp"
#include "io/image/text_fields.hpp"

namespace tvdenoise::io {
namespace {

constexpr std::size_t kTiffStripBytes = std::size_t{1} << 18;
constexpr std::uint64_t kTiffHeaderRoom = 16;
// More than a directory's entries, short values and palette take.
constexpr std::uint64_t kTiffDirectoryRoom = 4096;

bool is_lossless(std::uint16_t compression, const Layout& layout) {
  const bool fax = compression == COMPRESSION_CCITTRLE || compression == COMPRESSION_CCITTFAX3 ||
                   compression == COMPRESSION_CCITTFAX4;
  return compression == COMPRESSION_NONE || compression == COMPRESSION_PACKBITS ||
         has_predictor(compression) || (fax && layout.bits == 1 && layout.channels == 1);
}

void add_no_data_tag(const Image& image, TiffDirectory& directory) {
  if (!image.metadata.no_data) return;
  const double plain = *image.metadata.no_data;
  const double value = counts_from_white(image.layout, directory) ? image.layout.full_scale() - plain : plain;
  if (no_data_in(directory.no_data_text, image.layout) != value) directory.no_data_text = number_text(value);
  directory.irregular_tags.push_back(text_tag(kGdalNoDataTag, directory.no_data_text));
}

TiffDirectory storage_for(const Image& image, Warnings& warnings) {
  TiffDirectory directory = image.metadata.tiff ? *image.metadata.tiff : TiffDirectory{};
  if (!is_lossless(directory.compression, image.layout)) {
    warn_once(warnings, std::string(TIFFFindCODEC(directory.compression)->name) +
                            " compression is replaced by Deflate, which loses nothing");
    directory.compression = COMPRESSION_ADOBE_DEFLATE;
    directory.predictor = image.layout.kind == SampleKind::floating ? PREDICTOR_NONE : PREDICTOR_HORIZONTAL;
  }
  if (!image.metadata.tiff && image.layout.kind == SampleKind::floating) directory.predictor = PREDICTOR_NONE;
  add_no_data_tag(image, directory);
  // libtiff 4.5 reads the floating-point predictor in either byte order, but writes only this machine's
  // right.
  const bool swapped = directory.big_endian != (std::endian::native == std::endian::big);
  if (image.layout.bits % 8 != 0 || (swapped && directory.predictor == PREDICTOR_FLOATINGPOINT))
    directory.predictor = PREDICTOR_NONE;
  constexpr int kTileUnit = 16;  // the standard demands it, though some writers do not
  for (int* side : {&directory.tile.width, &directory.tile.height}) *side += -*side & (kTileUnit - 1);
  return directory;
}

std::uint64_t bytes_of_tags(const Metadata& metadata, const TiffDirectory& directory) {
  std::uint64_t bytes =
      kTiffDirectoryRoom + metadata.icc_profile.size() + metadata.xmp.size() + metadata.iptc.size();
  for (const auto& [tag, text] : directory.texts) bytes += text.size();
  for (const auto* list : {&directory.private_tags, &directory.irregular_tags}) {
    for (const PrivateTiffTag& entry : *list) bytes += entry.values.size() + kTiffHeaderRoom;
  }
  return bytes + directory.gdal_metadata.size() + directory.photoshop_resources.size() +
         6 * directory.palette[0].size();
}

bool is_plain_imagej_stack(const Image& first, const TiffDirectory& directory, std::size_t planes,
                           std::uint64_t pixel_bytes) {
  const std::uint64_t plane_bytes = first.layout.stored_bytes();
  return imagej_number(directory.description(), "images") == static_cast<double>(planes) && planes > 1 &&
         first.mask.empty() && first.layout.bits % 8 == 0 && plane_bytes <= INT32_MAX &&
         plane_bytes * planes == pixel_bytes;
}

std::uint16_t photometric_of(const Layout& layout, const TiffDirectory& directory) {
  if ((directory.subfile_type & FILETYPE_MASK) != 0) return PHOTOMETRIC_MASK;
  if (layout.model == ColourModel::rgb) return PHOTOMETRIC_RGB;
  if (layout.model == ColourModel::cmyk) return PHOTOMETRIC_SEPARATED;
  if (directory.has_palette()) return PHOTOMETRIC_PALETTE;
  return directory.min_is_white ? PHOTOMETRIC_MINISWHITE : PHOTOMETRIC_MINISBLACK;
}

void write_tiff_structure(const TiffFile& file, const Layout& layout, const TiffDirectory& directory,
                          cv::Size chunk) {
  file.set(TIFFTAG_IMAGEWIDTH, layout.width);
  file.set(TIFFTAG_IMAGELENGTH, layout.height);
  file.set(TIFFTAG_SAMPLESPERPIXEL, layout.channels);
  file.set(TIFFTAG_BITSPERSAMPLE, layout.bits);
  if (layout.kind != SampleKind::unsigned_integer) {
    file.set(TIFFTAG_SAMPLEFORMAT,
             layout.kind == SampleKind::floating ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_INT);
  }
  file.set(TIFFTAG_PHOTOMETRIC, photometric_of(layout, directory));
  const auto& palette = directory.palette;
  if (directory.has_palette())
    file.set(TIFFTAG_COLORMAP, palette[0].data(), palette[1].data(), palette[2].data());
  const int colours = colour_count(layout.model);
  std::vector<std::uint16_t> extras(layout.channels - colours, EXTRASAMPLE_UNSPECIFIED);
  if (layout.opacity_channel) {
    extras[*layout.opacity_channel - colours] =
        directory.premultiplied ? EXTRASAMPLE_ASSOCALPHA : EXTRASAMPLE_UNASSALPHA;
  }
  if (!extras.empty()) file.set(TIFFTAG_EXTRASAMPLES, static_cast<int>(extras.size()), extras.data());
  file.set(TIFFTAG_PLANARCONFIG, directory.planar ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG);
  file.set(TIFFTAG_COMPRESSION, directory.compression);
  if (directory.compression == COMPRESSION_ADOBE_DEFLATE || directory.compression == COMPRESSION_DEFLATE) {
    file.set(TIFFTAG_ZIPQUALITY, 1);  // on photographs the higher levels cost time and save little
  }
  if (directory.predictor != PREDICTOR_NONE) file.set(TIFFTAG_PREDICTOR, directory.predictor);
  if (directory.tile.empty()) {
    file.set(TIFFTAG_ROWSPERSTRIP, chunk.height);
  } else {
    file.set(TIFFTAG_TILEWIDTH, chunk.width);
    file.set(TIFFTAG_TILELENGTH, chunk.height);
  }
}

}  // namespace

void TiffWriter::start(const Image& image, TiffDirectory& directory, Warnings& warnings) {
  const Metadata& metadata = image.metadata;
  // Compression can enlarge noise by half, and tiles overhang.
  const bool plain = directory.compression == COMPRESSION_NONE && directory.tile.empty();
  const std::uint64_t tag_bytes = bytes_of_tags(metadata, directory) + record_room_;
  const bool too_large =
      pixel_bytes_ * (plain ? 1 : 2) + tag_bytes + planes_ * kTiffDirectoryRoom > UINT32_MAX;
  // ImageJ opens no BigTIFF. It has one directory for all the planes of a large stack.
  if (too_large && !directory.big_tiff && is_plain_imagej_stack(image, directory, planes_, pixel_bytes_)) {
    if (!plain)
      warnings.emplace_back("it is written uncompressed, as ImageJ opens no other stack of this size");
    directory.stands_for_all_planes = true;
    directory.compression = COMPRESSION_NONE;
    directory.predictor = PREDICTOR_NONE;
    directory.tile = {};
    directory.planar = false;
  }
  one_directory_ = directory.stands_for_all_planes;
  const bool big = directory.big_tiff || (too_large && !one_directory_);

  // An EXIF block is itself a classic TIFF file, whose offsets count from its start. Put at the start of this
  // file, under a new header, its directories and maker notes stay valid as they are.
  ExifFacts exif = read_exif_facts(metadata.exif);
  if (!metadata.tiff) {
    directory.texts = exif.texts;
    directory.private_tags = exif.windows_tags;
  }
  if (const auto software = directory.texts.find(TIFFTAG_SOFTWARE); software != directory.texts.end())
    software_ = software->second;
  if (software_.find('\n') != std::string::npos) record_room_ = 0;  // ScanImage keeps its settings there
  if (record_room_ > 0) directory.texts[TIFFTAG_SOFTWARE] = software_ + "; " + std::string(record_room_, ' ');
  if (big && !exif.directories.empty()) {
    warnings.emplace_back("EXIF data is not kept in BigTIFF");
    exif.directories.clear();
  }
  std::uint64_t end = kTiffHeaderRoom;
  if (!exif.directories.empty()) {
    descriptor_.write_at(0, metadata.exif);
    directory.big_endian = metadata.exif.starts_with("MM");
    end = std::max<std::uint64_t>(end, metadata.exif.size());
  }
  end += -end & (kTiffHeaderRoom - 1);

  if (one_directory_) {
    pixel_end_ =
        end + tag_bytes + (-tag_bytes & (kTiffHeaderRoom - 1));  // the directory must lie below 4 GiB
  } else if (plain && planes_ > 1) {
    pixel_end_ = end;
    end += pixel_bytes_;
  }
  file_.emplace(descriptor_, std::string(big ? "w8" : "w") + (directory.big_endian ? "b" : "l"), end);
  for (const auto& [tag, offset] : exif.directories) file_->set(tag, offset);
}

void TiffWriter::write(Image image, Warnings& warnings) {
  const Layout& layout = image.layout;
  TiffDirectory directory = storage_for(image, warnings);
  to_stored_samples(image.pixels, layout, directory);
  if (one_directory_) return append_undescribed_plane(image);
  if (!file_) start(image, directory, warnings);
  // Only plain strips have the size that was set aside.
  if (directory.compression != COMPRESSION_NONE || !directory.tile.empty()) pixel_end_.reset();

  write_page(image, directory, pixel_end_.has_value());
  if (!image.mask.empty()) write_mask(image, directory);
}

void TiffWriter::record(const std::string& text) {
  if (record_room_ > 0 && file_)
    shorten_first_text(*file_, TIFFTAG_SOFTWARE,
                       software_ + (software_.empty() || text.empty() ? "" : "; ") + text);
}

void TiffWriter::write_page(const Image& image, const TiffDirectory& directory, bool in_block) {
  const Layout& layout = image.layout;
  cv::Size chunk = directory.tile;
  if (chunk.empty()) {
    const std::uint64_t rows =
        std::max<std::uint64_t>(kTiffStripBytes * layout.height / layout.stored_bytes(), 1);
    chunk = {layout.width,
             in_block ? layout.height : static_cast<int>(std::min<std::uint64_t>(rows, layout.height))};
  }
  write_tiff_structure(*file_, layout, directory, chunk);
  write_tiff_tags(*file_, image.metadata, directory);
  if (in_block) pixel_end_ = file_->move_end(*pixel_end_);
  write_pixels(image, directory, chunk);
  if (in_block) pixel_end_ = file_->move_end(*pixel_end_);
  file_->require(TIFFWriteDirectory(file_->get()) != 0);
  written_.restore_tags(*file_, directory.irregular_tags);
}

// As GDAL stores it: one bit a sample, straight after its image.
void TiffWriter::write_mask(const Image& image, const TiffDirectory& of_image) {
  Image mask;
  set_size(mask.layout, image.layout.width, image.layout.height);
  mask.layout.channels = image.mask.channels();
  mask.layout.bits = 1;
  mask.pixels = image.mask;
  TiffDirectory directory;
  directory.predictor = PREDICTOR_NONE;
  directory.tile = of_image.tile;
  directory.subfile_type = FILETYPE_MASK | (of_image.subfile_type & FILETYPE_REDUCEDIMAGE);
  write_page(mask, directory, false);
}

void TiffWriter::write_pixels(const Image& image, const TiffDirectory& directory, cv::Size chunk_size) {
  const bool tiled = !directory.tile.empty();
  const std::vector<TiffChunk> chunks = tiff_chunks(image.layout, chunk_size, directory.planar);
  std::vector<std::uint8_t> buffer;
  for (std::uint32_t i = 0; i < chunks.size(); ++i) {
    const int rows =
        tiled ? chunk_size.height : std::min(chunk_size.height, image.layout.height - chunks[i].area.y);
    buffer.assign(tiff_row_bytes(image.layout, chunks[i]) * rows, 0);
    pack_chunk(image.pixels, chunks[i], image.layout, buffer.data());
    restore_no_data(buffer, image.layout, directory.no_data_text);
    const auto encode = tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip;
    file_->require(encode(file_->get(), i, buffer.data(), static_cast<tmsize_t>(buffer.size())) >= 0);
  }
}

void TiffWriter::append_undescribed_plane(const Image& image) {
  const Layout& layout = image.layout;
  std::vector<std::uint8_t> bytes(layout.stored_bytes());
  pack_chunk(image.pixels, {{0, 0, layout.width, layout.height}, std::nullopt}, layout, bytes.data());
  if (TIFFIsByteSwapped(file_->get()) != 0) swap_sample_bytes(bytes, layout);
  descriptor_.write_at(*pixel_end_, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  *pixel_end_ += bytes.size();
}

}  // namespace tvdenoise::io
