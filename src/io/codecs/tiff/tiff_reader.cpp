#include "io/codecs/tiff/tiff_reader.hpp"

#include <fcntl.h>

#include <algorithm>
#include <opencv2/core.hpp>

#include "io/codecs/tiff/tiff_no_data.hpp"
#include "io/codecs/tiff/tiff_pixels.hpp"
#include "io/codecs/tiff/tiff_samples.hpp"
#include "io/files/file_error.hpp"
#include "io/image/colour_management.hpp"
#include "io/image/description_edits.hpp"
#include "io/image/exif.hpp"
#include "io/image/stack_description.hpp"

namespace tvdenoise::io {
namespace {

constexpr std::uint32_t kMetamorphPlanesTag = 33629;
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
    throw_camera_raw();
  }
  if (private_tag_count(file.get(), kMetamorphPlanesTag) > 1) throw_unsupported("a MetaMorph stack");
}

bool has_exif_directories(const TiffFile& file) {
  return file.field<std::uint64_t>(TIFFTAG_EXIFIFD) != 0 || file.field<std::uint64_t>(TIFFTAG_GPSIFD) != 0;
}

// Micro-Manager points to blocks of its own from just after the header.
bool has_micro_manager_blocks(const Descriptor& file) {
  constexpr std::uint32_t kIndexMapMark = 54773648;
  std::uint32_t mark = 0;
  file.read_at(8, &mark, sizeof mark);
  return mark == kIndexMapMark;
}

// A companion file is XML, or another TIFF of the set. Empty if it cannot be read.
std::string ome_xml_in(const std::filesystem::path& path) {
  try {
    if (!std::filesystem::is_regular_file(path)) return {};
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    return has_tiff_header(file.read_start(4))
               ? TiffFile(file, "r").field<const char*>(TIFFTAG_IMAGEDESCRIPTION, "")
               : file.read_all();
  } catch (const std::runtime_error&) {
    return {};
  }
}

// ImageJ calibrates only grey samples of up to 16 bits.
SampleMap imagej_calibration(TiffPage first) {
  SampleMap line;
  first.directory.edit_descriptions([&](std::string text) {
    if (imagej_number(text, "cf") == kImagejStraightLine)
      line = {imagej_number(text, "c1").value_or(1), imagej_number(text, "c0").value_or(0)};
    return text;
  });
  return first.layout.channels == 1 && first.layout.bits <= 16 ? line : SampleMap{};
}

// Min-is-white turns the value with the samples. Of a palette's colours, none stands for it.
std::optional<double> plain_no_data(const TiffPage& page, std::optional<double> stored) {
  if (page.layout != page.stored || page.lab) return std::nullopt;
  return stored && counts_from_white(page.layout, page.directory) ? page.layout.full_scale() - *stored
                                                                  : stored;
}

}  // namespace

// "c": one strip stays one strip, so that its offset and size are the file's.
TiffReader::TiffReader(Input opened) : Decoder(std::move(opened)), file_(input.file, "rc") {
  TIFF* tiff = file_.get();
  refuse_lookalikes(file_);
  const std::string description = file_.field<const char*>(TIFFTAG_IMAGEDESCRIPTION, "");
  if (is_imagej_description(description)) tables_ = LookupTables::smooth;
  if (is_ome_description(description)) tables_ = LookupTables::all;
  if (has_micro_manager_blocks(input.file))
    warnings.emplace_back("Micro-Manager's index, summary and display settings are not kept");
  const TiffPage first = describe_page(file_, tables_, warnings);
  calibration_ = imagej_calibration(first);
  no_data_text_ = first.directory.no_data_text;
  read_exif(first);
  add_page(first);
  while (TIFFLastDirectory(tiff) == 0) {
    file_.require(TIFFReadDirectory(tiff) != 0);
    if (has_exif_directories(file_)) warn_once(warnings, "the EXIF data of its later pages is not kept");
    add_page(describe_page(file_, tables_, warnings));
  }
  read_description(first);
  settle_no_data();
}

void TiffReader::read_exif(const TiffPage& first) {
  const bool has_exif = has_exif_directories(file_);
  if (!first.directory.big_tiff && (has_exif || first.directory.texts.contains(TIFFTAG_MAKE)))
    exif_ = exif_of_tiff(file_.descriptor());
  if (has_exif && exif_.empty()) warnings.emplace_back("its EXIF data cannot be read and is not kept");
}

void TiffReader::add_page(const TiffPage& page) {
  if (has_subdirectories(file_.get())) warn_once(warnings, "the smaller levels of its pyramid are not kept");
  const std::uint64_t offset = TIFFCurrentDirOffset(file_.get());
  const Layout& layout = page.layout;
  if (page.is_mask && !planes.empty()) {
    const auto owner = std::find_if(planes.rbegin(), planes.rend(), [&](const Plane& plane) {
      return !mask_offsets_.contains(&plane - planes.data()) && plane.layout.width == layout.width &&
             plane.layout.height == layout.height &&
             (page.stored.channels == 1 || page.stored.channels == plane.layout.channels);
    });
    if (owner == planes.rend())
      return warn_once(warnings, "a mask page that fits no image is ignored and not kept");
    owner->has_mask = true;
    mask_offsets_[planes.rend() - owner - 1] = offset;
    return;
  }
  // Writers often tag only the first page.
  const bool inherits = !planes.empty() && page.directory.no_data_text.empty() &&
                        planes[0].layout.mat_type() == layout.mat_type();
  const std::optional<double> no_data = inherits ? stored_no_data_[0] : page.metadata.no_data;
  if (const std::string description = page.directory.description();
      planes.empty() || described_planes(description, layout) > 0)
    descriptions_[planes.size()] = description;
  Plane& plane = add_plane(layout);
  if (layout == page.stored) plane.calibration = calibration_;
  plane.orientation = page.metadata.orientation;
  plane.preview = (page.directory.subfile_type & FILETYPE_REDUCEDIMAGE) != 0;
  plane.no_data = plain_no_data(page, no_data);
  // The pixels of a palette's no-data index become a mask.
  plane.has_mask = no_data && layout != page.stored;
  stored_no_data_.push_back(no_data);
  directory_offsets_.push_back(offset);
}

void TiffReader::read_description(const TiffPage& first) {
  std::string& description = descriptions_[0];
  if (is_ome_description(description)) return read_ome_description(description);
  const std::size_t promised = described_planes(description, first.layout);
  const bool may_have_one_directory =
      is_imagej_description(description) || description.find("\"truncated\": true") != std::string::npos;
  if (may_have_one_directory && promised > planes.size()) {
    if (planes.size() == 1 && mask_offsets_.empty() && has_undescribed_planes(file_, page_of(0), promised)) {
      planes.resize(promised, planes[0]);
    } else {
      warnings.push_back("its description promises " + std::to_string(promised) + " planes, but it has " +
                         std::to_string(planes.size()));
      cut_from_stack_ = true;
      description = description_of_one_plane(description);
    }
  }
  const bool in_centimetres = first.directory.resolution_unit == RESUNIT_CENTIMETER;
  const double unit = in_centimetres ? kCentimetresPerInch : 1;
  const Resolution resolution = first.metadata.resolution.value_or(Resolution{unit, unit});
  place_planes(descriptions_, {unit / resolution.x, unit / resolution.y}, in_centimetres, planes);
}

void TiffReader::read_ome_description(const std::string& description) {
  std::string source = "its OME description";
  const auto images = read_ome(description, input.path.filename(), [&](const std::string& name) {
    source = "its OME companion file " + name;
    return ome_xml_in(input.path.parent_path() / name);
  });
  const std::size_t left = place_ome_planes(images.value_or(std::vector<OmeImage>()), planes);
  if (left > 1 && !(images && images->empty())) {
    warnings.push_back(
        source + (images ? " does not list " : " cannot be read, which leaves no place for ") +
        std::to_string(left) +
        " planes, so these are taken for one channel of one stack; if they are not, do not use --volume");
  }
}

TiffPage TiffReader::page_at(std::uint64_t offset) {
  if (TIFFCurrentDirOffset(file_.get()) != offset)
    file_.require(TIFFSetSubDirectory(file_.get(), offset) != 0);
  Warnings repeated;
  return describe_page(file_, tables_, repeated);
}

TiffPage TiffReader::page_of(std::size_t plane) {
  const bool one_directory = directory_offsets_.size() < planes.size();
  const std::size_t number = one_directory ? 0 : plane;
  TiffPage page = page_at(directory_offsets_[number]);
  page.metadata.no_data = stored_no_data_[number];
  if (page.directory.no_data_text.empty()) page.directory.no_data_text = no_data_text_;
  page.directory.stands_for_all_planes = one_directory;
  return page;
}

cv::Mat TiffReader::stored_pixels(std::size_t plane, const TiffPage& page) {
  if (page.directory.stands_for_all_planes) return read_undescribed_plane(file_, page.stored, plane);
  cv::Mat pixels = read_page_pixels(file_, page);
  if (file_.has_doubtful_pixels()) warn_once(warnings, kDoubtfulPixels);
  return pixels;
}

// Where a tag may mean either of two floats, decodes planes until one of the two occurs.
void TiffReader::settle_no_data() {
  const std::optional<double> printed = stored_no_data_[0];
  const std::optional<double> extreme =
      printed ? extreme_float_near(*printed, planes[0].layout) : std::nullopt;
  if (!extreme) return;
  for (std::size_t i = 0; i < planes.size(); ++i) {
    if (planes[i].no_data != printed) continue;
    TiffPage page = page_of(i);
    page.metadata.no_data.reset();  // absent chunks go with either
    const cv::Mat samples = stored_pixels(i, page).reshape(1);
    if (cv::countNonZero(samples == *printed) > 0) return;
    if (cv::countNonZero(samples == *extreme) == 0) continue;
    std::replace(stored_no_data_.begin(), stored_no_data_.end(), printed, extreme);
    for (Plane& plane : planes) plane.no_data = plane.no_data == printed ? extreme : plane.no_data;
    return;
  }
}

Image TiffReader::read(std::size_t plane) {
  const bool keep_opacity = input.opacity == Opacity::as_marked;
  TiffPage page = page_of(plane);
  Image image{page.layout, page.metadata, stored_pixels(plane, page)};
  image.metadata.no_data = planes[plane].no_data;
  image.metadata.calibration = planes[plane].calibration;
  if (const auto offset = mask_offsets_.find(plane); offset != mask_offsets_.end()) {
    const cv::Mat mask = stored_pixels(plane, page_at(offset->second));
    image.mask = cv::Mat(mask.reshape(1) != 0).reshape(mask.channels());
  }
  if (page.lab) lab_to_srgb(image.pixels);
  if (page.layout != page.stored) {
    if (page.metadata.no_data && image.mask.empty()) {
      cv::extractChannel(image.pixels, image.mask, 0);
      image.mask = image.mask != *page.metadata.no_data;
    }
    image.pixels = apply_palette(image.pixels, page.stored, page.directory);
    page.directory.palette = {};
  }
  page.directory.premultiplied = page.directory.premultiplied && keep_opacity;
  if (!keep_opacity) disown_opacity(image.layout);
  to_plain_samples(image.pixels, image.layout, page.directory);
  if (plane == 0) image.metadata.exif = exif_;
  if (cut_from_stack_) page.directory.edit_descriptions(description_of_one_plane);
  image.metadata.tiff = std::make_shared<TiffDirectory>(std::move(page.directory));
  return image;
}

}  // namespace tvdenoise::io
