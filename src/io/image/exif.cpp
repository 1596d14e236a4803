#include "io/image/exif.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <exiv2/basicio.hpp>
#include <exiv2/error.hpp>
#include <exiv2/exif.hpp>
#include <exiv2/iptc.hpp>
#include <exiv2/properties.hpp>
#include <exiv2/tiffimage.hpp>
#include <exiv2/xmp_exiv2.hpp>
#include <functional>
#include <mutex>

#include "io/image/byte_reader.hpp"

namespace tvdenoise::io {
namespace {

constexpr std::string_view kIptcResource = "8BIM\4\4";

const Exiv2::byte* exiv2_bytes(std::string_view bytes) {
  return reinterpret_cast<const Exiv2::byte*>(bytes.data());
}

// Runs `work` alone, since Exiv2's XMP toolkit is not thread-safe, and stops it quietly at damaged metadata.
void with_exiv2(const std::function<void()>& work) {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  Exiv2::LogMsg::setLevel(Exiv2::LogMsg::mute);
  try {
    work();
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception&) {
    return;
  }
}

const Exiv2::Exifdatum* find_exif(const Exiv2::ExifData& data, const char* key) {
  const auto found = data.findKey(Exiv2::ExifKey(key));
  return found == data.end() || found->count() == 0 ? nullptr : &*found;
}

double exif_number(const Exiv2::ExifData& data, const char* key, double otherwise) {
  const Exiv2::Exifdatum* datum = find_exif(data, key);
  if (datum == nullptr) return otherwise;
  // toRational() is signed, and EXIF's fractions go up to 2^32.
  const float value = datum->toFloat();
  return datum->value().ok() ? value : otherwise;
}

int exif_code(const Exiv2::ExifData& data, const char* key, int otherwise) {
  const double code = exif_number(data, key, otherwise);
  return code >= 0 && code <= UINT16_MAX ? static_cast<int>(code) : otherwise;
}

bool is_main_text(const Exiv2::Exifdatum& datum) {
  return datum.groupName() == "Image" && datum.typeId() == Exiv2::asciiString &&
         is_listed(kTiffTextTags, datum.tag());
}

bool is_windows_tag(const Exiv2::Exifdatum& datum) {
  return datum.groupName() == "Image" && datum.count() > 0 &&
         (datum.typeId() == Exiv2::unsignedByte || datum.typeId() == Exiv2::unsignedShort) &&
         is_listed(kWindowsTiffTags, datum.tag());
}

PrivateTiffTag as_tiff_tag(const Exiv2::Exifdatum& datum) {
  PrivateTiffTag entry{datum.tag(), static_cast<TIFFDataType>(datum.typeId()),
                       static_cast<std::uint32_t>(datum.count()), std::string(datum.size(), '\0')};
  datum.copy(reinterpret_cast<Exiv2::byte*>(entry.values.data()),
             std::endian::native == std::endian::little ? Exiv2::littleEndian : Exiv2::bigEndian);
  return entry;
}

// Not by ExifParser, which deletes long values to fit one JPEG segment.
std::string encode_exif(Exiv2::ExifData data, Exiv2::ByteOrder order) {
  // Some programs copy these from a TIFF, though the pixels that they point to stay behind.
  constexpr auto kPixelPointers = std::to_array<std::uint32_t>(
      {TIFFTAG_STRIPOFFSETS, TIFFTAG_STRIPBYTECOUNTS, TIFFTAG_TILEOFFSETS, TIFFTAG_TILEBYTECOUNTS,
       TIFFTAG_JPEGIFOFFSET, TIFFTAG_JPEGIFBYTECOUNT, TIFFTAG_SUBIFD});
  for (auto datum = data.begin(); datum != data.end();) {
    const bool dangles = datum->groupName().starts_with("SubImage") ||
                         (datum->groupName() == "Image" && is_listed(kPixelPointers, datum->tag()));
    datum = dangles ? data.erase(datum) : std::next(datum);
  }
  if (data.empty()) return {};
  Exiv2::MemIo block;
  Exiv2::IptcData iptc;
  Exiv2::XmpData xmp;
  Exiv2::TiffParser::encode(block, nullptr, 0, order, data, iptc, xmp);
  return {block.mmap(), block.mmap() + block.size()};
}

std::string edited_exif(const std::string& block, const std::function<void(Exiv2::ExifData&)>& edit) {
  std::string result = block;
  with_exiv2([&] {
    Exiv2::ExifData data;
    const Exiv2::ByteOrder order = block.empty()
                                       ? Exiv2::littleEndian
                                       : Exiv2::ExifParser::decode(data, exiv2_bytes(block), block.size());
    edit(data);
    result = encode_exif(data, order);
  });
  return result;
}

// The packet as it is, unless it has such properties.
std::string xmp_without(const std::string& packet,
                        bool (*unwanted)(const std::string& schema, const std::string& name)) {
  std::string result = packet;
  if (packet.empty()) return result;
  with_exiv2([&] {
    Exiv2::XmpData all;
    Exiv2::XmpData kept;
    if (Exiv2::XmpParser::decode(all, packet) != 0) return;
    for (const Exiv2::Xmpdatum& datum : all) {
      if (!unwanted(Exiv2::XmpProperties::ns(datum.groupName()), datum.tagName())) kept.add(datum);
    }
    if (std::string changed; kept.count() < all.count() && Exiv2::XmpParser::encode(changed, kept) == 0)
      result = changed;
  });
  return result;
}

void swap_exif_values(Exiv2::ExifData& data, const char* first, const char* second) {
  if (find_exif(data, first) == nullptr || find_exif(data, second) == nullptr) return;
  const Exiv2::Exifdatum kept = data[first];
  data[first] = data[second].value();
  data[second] = kept.value();
}

}  // namespace

ExifFacts read_exif_facts(const std::string& block) {
  ExifFacts facts;
  if (block.empty()) return facts;
  with_exiv2([&] {
    Exiv2::ExifData data;
    Exiv2::ExifParser::decode(data, exiv2_bytes(block), block.size());
    facts.orientation = orientation_if_valid(exif_code(data, "Exif.Image.Orientation", 1));
    facts.resolution = tiff_resolution(exif_number(data, "Exif.Image.XResolution", 0),
                                       exif_number(data, "Exif.Image.YResolution", 0),
                                       exif_code(data, "Exif.Image.ResolutionUnit", RESUNIT_INCH));
    for (const char* key : {"Exif.Image.ExifTag", "Exif.Image.GPSTag"}) {
      const Exiv2::Exifdatum* pointer = find_exif(data, key);
      const std::size_t offset = pointer != nullptr ? pointer->toRational().first : block.size();
      if (offset < block.size()) facts.directories[pointer->tag()] = offset;
    }
    for (const Exiv2::Exifdatum& datum : data) {
      if (is_main_text(datum)) facts.texts[datum.tag()] = datum.toString();
      if (is_windows_tag(datum)) facts.windows_tags.push_back(as_tiff_tag(datum));
    }
  });
  return facts;
}

std::string exif_with_resolution(const std::string& block, const Resolution& resolution) {
  if (!resolution.absolute) return block;
  return edited_exif(block, [&](Exiv2::ExifData& data) {
    const auto fraction = [](double value) {
      return Exiv2::URational(Exiv2::floatToRationalCast(static_cast<float>(value)));
    };
    data["Exif.Image.XResolution"] = fraction(resolution.x);
    data["Exif.Image.YResolution"] = fraction(resolution.y);
    data["Exif.Image.ResolutionUnit"] = std::uint16_t{RESUNIT_INCH};
  });
}

std::string exif_with_texts(const std::string& block, const std::map<std::uint32_t, std::string>& texts) {
  if (read_exif_facts(block).texts == texts) return block;
  return edited_exif(block, [&](Exiv2::ExifData& data) {
    for (auto datum = data.begin(); datum != data.end();)
      datum = is_main_text(*datum) ? data.erase(datum) : std::next(datum);
    for (const auto& [tag, text] : texts) {
      const Exiv2::AsciiValue value(text);
      data.add(Exiv2::ExifKey(tag, "Image"), &value);
    }
  });
}

std::string upright_exif(const std::string& block) {
  const int orientation = read_exif_facts(block).orientation;
  if (orientation == 1) return block;
  return edited_exif(block, [&](Exiv2::ExifData& data) {
    data["Exif.Image.Orientation"] = std::uint16_t{1};
    Exiv2::ExifThumb(data).erase();  // it would now lie on its side
    if (!swaps_axes(orientation)) return;
    swap_exif_values(data, "Exif.Photo.PixelXDimension", "Exif.Photo.PixelYDimension");
    swap_exif_values(data, "Exif.Image.XResolution", "Exif.Image.YResolution");
  });
}

std::string upright_xmp(const std::string& packet) {
  return xmp_without(packet, [](const std::string& schema, const std::string& name) {
    return schema.starts_with("http://ns.adobe.com/tiff/") && name == "Orientation";
  });
}

std::string xmp_without_attachments(const std::string& packet) {
  return xmp_without(packet, [](const std::string& schema, const std::string& name) {
    return schema.starts_with("http://ns.adobe.com/hdr-gain-map/") ||
           schema.starts_with("http://ns.apple.com/HDRGainMap/") ||
           schema.starts_with("http://ns.google.com/photos/1.0/container/") ||
           schema.starts_with("http://ns.google.com/photos/dd/") || name.starts_with("MotionPhoto") ||
           name.starts_with("MicroVideo");
  });
}

std::string exif_of_tiff(const Descriptor& file) {
  const auto mapping = file.mapped();
  const std::string_view bytes = mapping->substr(0, UINT32_MAX);
  std::string block;
  with_exiv2([&] {
    Exiv2::ExifData all;
    Exiv2::IptcData iptc;
    Exiv2::XmpData xmp;
    const Exiv2::ByteOrder order =
        Exiv2::TiffParser::decode(all, iptc, xmp, exiv2_bytes(bytes), bytes.size());
    Exiv2::ExifData kept;
    for (const Exiv2::Exifdatum& datum : all) {
      const std::string group = datum.groupName();
      if (is_main_text(datum) || is_windows_tag(datum) || group == "Photo" || group == "GPSInfo" ||
          group == "Iop" || Exiv2::ExifTags::isMakerGroup(group)) {
        kept.add(datum);
      }
    }
    block = encode_exif(kept, order);
  });
  return block;
}

// Photoshop's resources are each a mark, a number, a name and a size, the last two padded to even lengths.
std::string iptc_in_photoshop_block(std::string_view block) {
  try {
    for (ByteReader reader(block);;) {
      const bool iptc = reader.take(6) == kIptcResource;
      reader.take(reader.big_endian(1) | 1U);
      const std::string_view data = reader.take(reader.big_endian(4));
      if (iptc) return std::string(data);
      reader.take(data.size() % 2);
    }
  } catch (const Error&) {
    return {};
  }
}

std::string photoshop_block_with(const std::string& iptc) {
  return std::string(kIptcResource) + std::string(2, '\0') + integer_bytes(iptc.size(), 4, true) + iptc +
         std::string(iptc.size() % 2, '\0');
}

}  // namespace tvdenoise::io
