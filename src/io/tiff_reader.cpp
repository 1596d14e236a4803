#include "io/tiff_reader.hpp"

#include <algorithm>
#include <climits>
#include <opencv2/core.hpp>

#include "io/exif.hpp"
#include "io/file_error.hpp"
#include "io/header.hpp"
#include "io/stack_description.hpp"
#include "io/tiff_samples.hpp"

namespace tvdenoise::io {
namespace {

constexpr std::uint32_t kMetamorphPlanesTag = 33629;
constexpr std::int64_t kLargestOverhangingTile = 1 << 24;
constexpr int kLargestLookupStep = UINT16_MAX / 16;

// What the current directory says.
struct TiffPage {
  Layout stored;
  Layout layout;  // differs for a palette
  TiffDirectory directory;
  Metadata metadata;
  bool via_rgba = false;  // libtiff's own conversion to 8-bit RGB is needed
};

// The count of a tag that libtiff knows only as an array; 0 if it is absent.
std::uint32_t private_tag_count(TIFF* tiff, std::uint32_t tag) {
  std::uint32_t count = 0;
  const void* values = nullptr;
  if (TIFFFindField(tiff, tag, TIFF_ANY) != nullptr) TIFFGetField(tiff, tag, &count, &values);
  return count;
}

bool has_subdirectories(TIFF* tiff) {
  std::uint16_t count = 0;
  const std::uint64_t* offsets = nullptr;
  return TIFFGetField(tiff, TIFFTAG_SUBIFD, &count, &offsets) != 0 && count > 0;
}

// These formats look like TIFF, but the first page is only a preview or a part.
void refuse_lookalikes(const TiffFile& file) {
  const bool preview = (file.field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0;
  if (file.field<const std::uint8_t*>(TIFFTAG_DNGVERSION) != nullptr ||
      (preview && has_subdirectories(file.get()))) {
    throw_unsupported("camera raw data");
  }
  if (private_tag_count(file.get(), kMetamorphPlanesTag) > 1) throw_unsupported("a MetaMorph stack");
}

void read_sample_type(const TiffFile& file, Layout& layout) {
  const int bits = layout.bits = file.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
  const auto format = file.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
  const bool word = bits == 16 || bits == 32 || bits == 64;
  if (format == SAMPLEFORMAT_IEEEFP && word) {
    layout.kind = SampleKind::floating;
  } else if (format == SAMPLEFORMAT_INT && (word || bits == 8)) {
    layout.kind = SampleKind::signed_integer;
  } else if ((format != SAMPLEFORMAT_UINT && format != SAMPLEFORMAT_VOID) || bits < 1 ||
             (bits > 16 && !word)) {
    throw_unsupported(format > SAMPLEFORMAT_VOID ? "complex samples"
                                                 : "this kind of " + std::to_string(bits) + "-bit sample");
  }
}

void read_palette(const TiffFile& file, TiffPage& page) {
  std::array<const std::uint16_t*, 3> tables{};
  if (page.stored.bits > 16 || page.stored.kind != SampleKind::unsigned_integer ||
      TIFFGetField(file.get(), TIFFTAG_COLORMAP, tables.data(), &tables[1], &tables[2]) == 0) {
    throw_damaged("its palette is missing");
  }
  for (int c = 0; c < 3; ++c)
    page.directory.palette[c].assign(tables[c], tables[c] + (1 << page.stored.bits));
}

void read_colour_model(const TiffFile& file, TiffPage& page, Warnings& warnings) {
  Layout& layout = page.stored;
  const auto photometric = file.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  if (photometric == PHOTOMETRIC_MINISBLACK || photometric == PHOTOMETRIC_MINISWHITE) {
    page.directory.min_is_white = photometric == PHOTOMETRIC_MINISWHITE;
  } else if (photometric == PHOTOMETRIC_PALETTE) {
    read_palette(file, page);
  } else if (photometric == PHOTOMETRIC_RGB && layout.channels >= 3) {
    layout.model = ColourModel::rgb;
  } else if (photometric == PHOTOMETRIC_SEPARATED && layout.channels >= 4) {
    layout.model = ColourModel::cmyk;
  } else if ((photometric == PHOTOMETRIC_YCBCR || photometric == PHOTOMETRIC_CIELAB) && layout.bits == 8 &&
             layout.channels == 3) {
    layout.model = ColourModel::rgb;
    page.via_rgba = true;
    if (photometric == PHOTOMETRIC_CIELAB) {
      page.metadata.icc_profile.clear();
      warnings.emplace_back("its Lab colours become RGB");
    }
  } else {
    throw_unsupported("TIFF colour space " + std::to_string(photometric) + " with " +
                      std::to_string(layout.channels) + " channels of " + std::to_string(layout.bits) +
                      " bits");
  }

  std::uint16_t extras = 0;
  const std::uint16_t* meanings = nullptr;
  TIFFGetField(file.get(), TIFFTAG_EXTRASAMPLES, &extras, &meanings);
  const int colours = colour_count(layout.model);
  for (int i = 0; i < extras && !layout.opacity_channel; ++i) {
    const int channel = layout.channels - extras + i;
    if (meanings[i] == EXTRASAMPLE_UNSPECIFIED || channel < colours) continue;
    layout.opacity_channel = channel;
    page.directory.premultiplied = meanings[i] == EXTRASAMPLE_ASSOCALPHA;
  }
}

void read_storage(const TiffFile& file, TiffPage& page) {
  TIFF* tiff = file.get();
  TiffDirectory& directory = page.directory;
  directory.big_endian = TIFFIsBigEndian(tiff) != 0;
  directory.big_tiff = TIFFIsBigTIFF(tiff) != 0;
  directory.compression = file.field<std::uint16_t>(TIFFTAG_COMPRESSION);
  if (TIFFIsCODECConfigured(directory.compression) == 0) {
    throw_unsupported("TIFF compression " + std::to_string(directory.compression));
  }
  directory.predictor = has_predictor(directory.compression)
                            ? file.field<std::uint16_t>(TIFFTAG_PREDICTOR, PREDICTOR_NONE)
                            : PREDICTOR_NONE;
  directory.planar = file.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
  if (TIFFIsTiled(tiff) != 0) {
    Layout tile;
    set_size(tile, file.field<std::uint32_t>(TIFFTAG_TILEWIDTH),
             file.field<std::uint32_t>(TIFFTAG_TILELENGTH));
    if (tile.pixel_count() > kLargestOverhangingTile && tile.pixel_count() / 4 > page.stored.pixel_count()) {
      throw_damaged("its tiles are far larger than the image");
    }
    directory.tile = {tile.width, tile.height};
  }
  const std::uint64_t size = file.descriptor().size();
  const std::uint32_t chunks = TIFFIsTiled(tiff) != 0 ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
  if (chunks > size) throw_truncated();
  for (std::uint32_t i = 0; i < chunks; ++i) {
    const std::uint64_t offset = TIFFGetStrileOffset(tiff, i);
    if (offset > size || TIFFGetStrileByteCount(tiff, i) > size - offset) throw_truncated();
  }
}

// ImageJ stores a measurement shown through a smooth lookup table as a palette image. There the indices are
// the data.
bool is_smooth_lookup(const TiffDirectory& directory) {
  return std::all_of(directory.palette.begin(), directory.palette.end(),
                     [](const std::vector<std::uint16_t>& table) {
                       const auto jumps = [](int a, int b) { return std::abs(a - b) > kLargestLookupStep; };
                       return std::adjacent_find(table.begin(), table.end(), jumps) == table.end();
                     });
}

TiffPage describe_page(const TiffFile& file, bool imagej, Warnings& warnings) {
  TiffPage page;
  Layout& stored = page.stored;
  set_size(stored, file.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
           file.field<std::uint32_t>(TIFFTAG_IMAGELENGTH));
  stored.channels = file.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
  if (stored.channels > CV_CN_MAX)
    throw_unsupported("over " + std::to_string(CV_CN_MAX) + " bands on one page");
  if (file.field<std::uint32_t>(TIFFTAG_IMAGEDEPTH) > 1) throw_unsupported("a volume on one page");
  page.metadata = read_tiff_tags(file, page.directory, warnings);
  read_sample_type(file, stored);
  read_colour_model(file, page, warnings);
  read_storage(file, page);
  const bool indexed = page.directory.has_palette() && !(imagej && is_smooth_lookup(page.directory));
  page.layout = indexed ? palette_layout(stored, page.directory) : stored;
  return page;
}

cv::Mat read_chunks(const TiffFile& file, const TiffPage& page) {
  TIFF* tiff = file.get();
  const Layout& layout = page.stored;
  const bool tiled = !page.directory.tile.empty();
  const auto strip_rows =
      std::clamp<std::uint32_t>(file.field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), 1, layout.height);
  const cv::Size size = tiled ? page.directory.tile : cv::Size(layout.width, static_cast<int>(strip_rows));
  const std::vector<TiffChunk> chunks = tiff_chunks(layout, size, page.directory.planar);
  const std::size_t row_bytes = tiff_row_bytes(layout, chunks[0]);
  cv::Mat pixels(layout.height, layout.width, layout.mat_type());
  std::vector<std::uint8_t> buffer;
  for (std::uint32_t i = 0; i < chunks.size(); ++i) {
    buffer.assign(row_bytes * (tiled ? size.height : std::min(size.height, layout.height - chunks[i].area.y)),
                  0);
    const auto count = static_cast<tmsize_t>(buffer.size());
    const bool sparse = tiled && TIFFGetStrileByteCount(tiff, i) == 0;  // stands for zeros
    file.require(sparse || (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff, i, buffer.data(),
                                                                                count) == count);
    unpack_chunk(buffer.data(), chunks[i], layout, pixels);
  }
  return pixels;
}

cv::Mat read_via_rgba(const TiffFile& file, const TiffPage& page) {
  cv::Mat_<std::int32_t> packed(page.stored.height, page.stored.width);
  // Asking for the file's own orientation leaves the pixels as stored.
  file.require(TIFFReadRGBAImageOriented(file.get(), packed.cols, packed.rows, packed.ptr<std::uint32_t>(),
                                         page.metadata.orientation, 1) != 0);
  cv::Mat_<cv::Vec3b> pixels(packed.size());
  std::transform(packed.begin(), packed.end(), pixels.begin(), [](std::uint32_t pixel) {
    return cv::Vec3b(TIFFGetR(pixel), TIFFGetG(pixel), TIFFGetB(pixel));
  });
  return pixels;
}

}  // namespace

// "c": one strip stays one strip, so that its offset and size are the file's.
TiffReader::TiffReader(const Descriptor& file, Warnings& warnings) : file_(file, "rc") {
  TIFF* tiff = file_.get();
  refuse_lookalikes(file_);
  imagej_ = is_imagej_description(file_.field<const char*>(TIFFTAG_IMAGEDESCRIPTION, ""));
  const TiffPage first = describe_page(file_, imagej_, warnings);
  if (has_subdirectories(tiff)) warnings.emplace_back("the smaller levels of its pyramid are not kept");
  const bool has_exif =
      file_.field<std::uint64_t>(TIFFTAG_EXIFIFD) != 0 || file_.field<std::uint64_t>(TIFFTAG_GPSIFD) != 0;
  if (!first.directory.big_tiff && (has_exif || first.directory.texts.contains(TIFFTAG_MAKE)))
    exif_ = exif_of_tiff(file);
  if (has_exif && exif_.empty()) warnings.emplace_back("its EXIF data cannot be read and is not kept");

  for (Warnings repeated;; repeated.clear()) {
    const TiffPage page = planes_.empty() ? first : describe_page(file_, imagej_, repeated);
    planes_.push_back({page.layout, 0, (page.directory.subfile_type & FILETYPE_REDUCEDIMAGE) != 0,
                       page.metadata.orientation});
    directory_offsets_.push_back(TIFFCurrentDirOffset(tiff));
    if (TIFFLastDirectory(tiff) != 0) break;
    file_.require(TIFFReadDirectory(tiff) != 0);
  }

  const std::string description = first.directory.description();
  const auto promised = promised_planes(description, first.stored.pixel_count() * first.stored.channels);
  if (promised > planes_.size()) {
    // Other programs copy the description when they cut pages out, so only ImageJ's own storage proves a
    // loss.
    if (planes_.size() == 1 && first.directory.compression == COMPRESSION_NONE && TIFFIsTiled(tiff) == 0 &&
        TIFFNumberOfStrips(tiff) == 1 && first.stored.bits % 8 == 0) {
      add_undescribed_planes(*promised, first.stored);
    } else {
      warnings.push_back("its description promises " + std::to_string(*promised) + " planes, but it has " +
                         std::to_string(planes_.size()));
    }
  }
  const std::vector<int> channels = channel_of_each_plane(description, planes_.size());
  for (std::size_t i = 0; i < planes_.size(); ++i) planes_[i].channel = channels[i];
}

void TiffReader::add_undescribed_planes(std::size_t count, const Layout& stored) {
  const std::uint64_t room = file_.descriptor().size() - TIFFGetStrileOffset(file_.get(), 0);
  if (room / count / stored.pixel_count() < static_cast<std::uint64_t>(stored.channels * stored.bits / 8))
    throw_truncated();
  planes_.resize(count, planes_[0]);
}

cv::Mat TiffReader::read_undescribed_plane(std::size_t plane, const Layout& stored) {
  const TiffChunk whole{{0, 0, stored.width, stored.height}, std::nullopt};
  std::vector<std::uint8_t> bytes(tiff_row_bytes(stored, whole) * stored.height);
  const std::uint64_t offset = TIFFGetStrileOffset(file_.get(), 0) + plane * bytes.size();
  if (file_.descriptor().read_at(offset, bytes.data(), bytes.size()) < bytes.size()) throw_truncated();
  if (TIFFIsByteSwapped(file_.get()) != 0) swap_sample_bytes(bytes, stored);
  cv::Mat pixels(stored.height, stored.width, stored.mat_type());
  unpack_chunk(bytes.data(), whole, stored, pixels);
  return pixels;
}

Image TiffReader::read(std::size_t plane) {
  const bool one_directory = directory_offsets_.size() < planes_.size();
  const std::uint64_t offset = directory_offsets_[one_directory ? 0 : plane];
  if (TIFFCurrentDirOffset(file_.get()) != offset)
    file_.require(TIFFSetSubDirectory(file_.get(), offset) != 0);
  Warnings repeated;
  TiffPage page = describe_page(file_, imagej_, repeated);
  Image image{page.layout, page.metadata, {}};
  image.pixels = page.via_rgba   ? read_via_rgba(file_, page)
                 : one_directory ? read_undescribed_plane(plane, page.stored)
                                 : read_chunks(file_, page);
  if (page.layout != page.stored) {
    image.pixels = apply_palette(image.pixels, page.stored, page.directory);
    page.directory.palette = {};
  }
  to_plain_samples(image.pixels, image.layout, page.directory);
  if (plane == 0) image.metadata.exif = exif_;
  page.directory.stands_for_all_planes = one_directory;
  image.metadata.tiff = std::make_shared<TiffDirectory>(std::move(page.directory));
  return image;
}

}  // namespace tvdenoise::io
