#include "io/codecs/tiff/tiff_directory.hpp"

#include <algorithm>
#include <set>

#include "io/codecs/tiff/tiff_entries.hpp"
#include "io/codecs/tiff/tiff_file.hpp"
#include "io/codecs/tiff/tiff_no_data.hpp"
#include "io/image/description_edits.hpp"

namespace tvdenoise::io {
namespace {

// Unknown tags may hold file offsets, which a copy would leave dangling. Text cannot, and these do not:
// kWindowsTiffTags, GeoTIFF's six, ImageJ's two for labels, ranges, tables and overlays, and a satellite's
// RPC model.
constexpr auto kSelfContainedTiffTags =
    std::to_array<std::uint32_t>({33550, 33920, 33922, 34264, 34735, 34736, 50838, 50839, 50844});
constexpr std::uint32_t kGdalMetadataTag = 42112;

// Of the tags in libtiff's list of extras, those that are kept by name or only describe the source's storage.
constexpr auto kAccountedTiffTags = std::to_array<std::uint32_t>(
    {TIFFTAG_ICCPROFILE, TIFFTAG_XMLPACKET, TIFFTAG_RICHTIFFIPTC, TIFFTAG_PHOTOSHOP, TIFFTAG_WHITEPOINT,
     TIFFTAG_PRIMARYCHROMATICITIES, TIFFTAG_EXIFIFD, TIFFTAG_GPSIFD, TIFFTAG_INKSET,
     TIFFTAG_YCBCRCOEFFICIENTS, TIFFTAG_OSUBFILETYPE, kGdalNoDataTag});

std::string read_tiff_block(TIFF* tiff, std::uint32_t tag) {
  std::uint32_t size = 0;
  const char* bytes = nullptr;
  return TIFFGetField(tiff, tag, &size, &bytes) != 0 && bytes != nullptr ? std::string(bytes, size) : "";
}

// Photoshop declares these bytes as 32-bit words, so libtiff swaps them in a file of the other byte order.
std::string read_tiff_iptc(TIFF* tiff) {
  constexpr char kRecordMark = 0x1C;
  std::string iptc = read_tiff_block(tiff, TIFFTAG_RICHTIFFIPTC);
  if (!iptc.empty() && iptc.size() % 4 == 0 && iptc[0] != kRecordMark && iptc[3] == kRecordMark) {
    for (auto word = iptc.begin(); word != iptc.end(); word += 4) std::reverse(word, word + 4);
  }
  return iptc;
}

void read_other_tags(TIFF* tiff, TiffDirectory& directory, Warnings& warnings) {
  for (int i = 0; i < TIFFGetTagListCount(tiff); ++i) {
    PrivateTiffTag entry;
    entry.tag = TIFFGetTagListEntry(tiff, i);
    const TIFFField* field = TIFFFindField(tiff, entry.tag, TIFF_ANY);
    if (field == nullptr || is_listed(kTiffTextTags, entry.tag) || is_listed(kAccountedTiffTags, entry.tag))
      continue;
    if (TIFFFieldIsAnonymous(field) == 0) {
      warn_once(warnings, entry.tag == TIFFTAG_IMAGESOURCEDATA
                              ? "its Photoshop layers are not kept, only the merged picture"
                              : "its TIFF tag " + std::string(TIFFFieldName(field)) + " is not kept");
      continue;
    }
    entry.type = TIFFFieldDataType(field);
    const bool safe = entry.type == TIFF_ASCII || is_listed(kSelfContainedTiffTags, entry.tag) ||
                      is_listed(kWindowsTiffTags, entry.tag);
    const char* values = nullptr;
    if (safe && TIFFGetField(tiff, entry.tag, &entry.count, &values) != 0 && values != nullptr) {
      entry.values.assign(values, static_cast<std::size_t>(entry.count) * TIFFFieldSetGetSize(field));
      if (entry.tag == kGdalMetadataTag) {
        directory.gdal_metadata = without_gdal_statistics(text_of(entry));
      } else {
        directory.private_tags.push_back(std::move(entry));
      }
    } else {
      warn_once(warnings, "its private TIFF tag " + std::to_string(entry.tag) + " is not kept");
    }
  }
}

// What libtiff reads without listing it, or not at all.
void read_unlisted_tags(const TiffFile& file, const std::vector<TiffEntry>& entries, TiffDirectory& directory,
                        Warnings& warnings) {
  const bool indexed = file.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_PALETTE;
  std::set<std::uint32_t> seen;
  for (const TiffEntry& entry : entries) {
    const bool repeated = !seen.insert(entry.tag).second;
    const bool text = entry.type == TIFF_ASCII;
    const bool no_data = entry.tag == kGdalNoDataTag && !repeated;
    const bool table = entry.tag == TIFFTAG_COLORMAP && entry.type == TIFF_SHORT && !indexed;
    if (!repeated && !no_data && !table && entry.tag != TIFFTAG_TRANSFERFUNCTION &&
        entry.tag != TIFFTAG_INKNAMES)
      continue;
    const bool wanted = repeated ? text && is_listed(kTiffTextTags, entry.tag) : table || (no_data && text);
    // One stand-in stays free for the no-data tag, and one for a palette that becomes a display table.
    const auto values = wanted && directory.irregular_tags.size() + 2 < kMostStandInTags
                            ? read_tiff_values(file, entry)
                            : std::nullopt;
    if (!values) {
      warn_once(warnings, std::string(repeated ? "its second" : "its") + " TIFF tag " +
                              std::to_string(entry.tag) + " is not kept");
    } else if (no_data) {
      directory.no_data_text = text_of(*values);
    } else {
      directory.irregular_tags.push_back(text ? text_tag(entry.tag, text_of(*values)) : *values);
    }
  }
}

void write_private_tag(const TiffFile& file, std::uint32_t tag, const PrivateTiffTag& entry) {
  static std::string name = "private";  // libtiff keeps the pointer
  const TIFFFieldInfo info{tag, TIFF_VARIABLE2, TIFF_VARIABLE2, entry.type, FIELD_CUSTOM, 1, 1, name.data()};
  file.require(TIFFMergeFieldInfo(file.get(), &info, 1) == 0 &&
               TIFFSetField(file.get(), tag, entry.count, entry.values.data()) != 0);
}

}  // namespace

std::string TiffDirectory::description() const {
  const auto found = texts.find(TIFFTAG_IMAGEDESCRIPTION);
  return found == texts.end() ? "" : found->second;
}

void TiffDirectory::edit_descriptions(const std::function<std::string(std::string)>& edit) {
  if (const auto first = texts.find(TIFFTAG_IMAGEDESCRIPTION); first != texts.end())
    first->second = edit(first->second);
  for (PrivateTiffTag& entry : irregular_tags) {
    if (entry.tag == TIFFTAG_IMAGEDESCRIPTION) entry = text_tag(entry.tag, edit(text_of(entry)));
  }
}

Metadata read_tiff_tags(const TiffFile& file, const std::vector<TiffEntry>& entries, TiffDirectory& directory,
                        Warnings& warnings) {
  TIFF* tiff = file.get();
  Metadata metadata;
  metadata.orientation = orientation_if_valid(file.field<std::uint16_t>(TIFFTAG_ORIENTATION));
  directory.resolution_unit = file.field<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT);
  metadata.resolution = tiff_resolution(file.field<float>(TIFFTAG_XRESOLUTION),
                                        file.field<float>(TIFFTAG_YRESOLUTION), directory.resolution_unit);
  metadata.icc_profile = read_tiff_block(tiff, TIFFTAG_ICCPROFILE);
  metadata.xmp = read_tiff_block(tiff, TIFFTAG_XMLPACKET);
  metadata.iptc = read_tiff_iptc(tiff);
  directory.photoshop_resources = read_tiff_block(tiff, TIFFTAG_PHOTOSHOP);

  directory.subfile_type = file.field<std::uint32_t>(TIFFTAG_SUBFILETYPE);
  if (std::uint16_t page = 0, pages = 0; TIFFGetField(tiff, TIFFTAG_PAGENUMBER, &page, &pages) != 0) {
    directory.page_number = {page, pages};
  }
  for (const std::uint32_t tag : {TIFFTAG_XPOSITION, TIFFTAG_YPOSITION}) {
    if (float value = 0; TIFFGetField(tiff, tag, &value) != 0) directory.position[tag] = value;
  }
  for (const auto& [tag, count] :
       {std::pair(TIFFTAG_WHITEPOINT, 2), std::pair(TIFFTAG_PRIMARYCHROMATICITIES, 6)}) {
    if (const float* values = nullptr; TIFFGetField(tiff, tag, &values) != 0 && values != nullptr)
      directory.chromaticities[tag].assign(values, values + count);
  }
  for (const std::uint32_t tag : kTiffTextTags) {
    if (const char* text = file.field<const char*>(tag)) directory.texts[tag] = text;
  }
  read_other_tags(tiff, directory, warnings);
  read_unlisted_tags(file, entries, directory, warnings);
  return metadata;
}

void write_tiff_tags(const TiffFile& file, const Metadata& metadata, const TiffDirectory& directory) {
  const auto set_block = [&](std::uint32_t tag, const std::string& bytes) {
    if (!bytes.empty()) file.set(tag, static_cast<std::uint32_t>(bytes.size()), bytes.data());
  };
  if (metadata.orientation != 1) file.set(TIFFTAG_ORIENTATION, metadata.orientation);
  if (const auto& resolution = metadata.resolution) {
    const int unit = resolution->absolute ? directory.resolution_unit : RESUNIT_NONE;
    const double scale = unit == RESUNIT_CENTIMETER ? kCentimetresPerInch : 1;
    file.set(TIFFTAG_RESOLUTIONUNIT, unit);
    file.set(TIFFTAG_XRESOLUTION, resolution->x / scale);
    file.set(TIFFTAG_YRESOLUTION, resolution->y / scale);
  }
  set_block(TIFFTAG_ICCPROFILE, metadata.icc_profile);
  set_block(TIFFTAG_XMLPACKET, metadata.xmp);
  set_block(TIFFTAG_RICHTIFFIPTC, metadata.iptc);
  set_block(TIFFTAG_PHOTOSHOP, directory.photoshop_resources);

  if (directory.subfile_type != 0) file.set(TIFFTAG_SUBFILETYPE, directory.subfile_type);
  if (directory.page_number)
    file.set(TIFFTAG_PAGENUMBER, (*directory.page_number)[0], (*directory.page_number)[1]);
  for (const auto& [tag, value] : directory.position) file.set(tag, value);
  for (const auto& [tag, values] : directory.chromaticities) file.set(tag, values.data());
  for (const auto& [tag, text] : directory.texts) file.set(tag, text.c_str());
  for (const PrivateTiffTag& entry : directory.private_tags) write_private_tag(file, entry.tag, entry);
  if (!directory.gdal_metadata.empty())
    write_private_tag(file, kGdalMetadataTag, text_tag(kGdalMetadataTag, directory.gdal_metadata));
  std::uint32_t stand_in = kFirstStandInTag;
  for (const PrivateTiffTag& entry : directory.irregular_tags) write_private_tag(file, stand_in++, entry);
}

}  // namespace tvdenoise::io
