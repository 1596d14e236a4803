#include "io/image/description_edits.hpp"

#include <algorithm>
#include <map>

#include "io/image/identifiers.hpp"
#include "io/image/ome_xml.hpp"
#include "io/image/stack_description.hpp"
#include "io/image/text_fields.hpp"

namespace tvdenoise::io {
namespace {

// Passes each part of `text` from a `start` through the next `end` to `edit`, which may change it.
template <typename Edit>
std::string with_edited_parts(std::string_view text, std::string_view start, std::string_view end,
                              Edit edit) {
  std::string result;
  for (;;) {
    const std::size_t first = text.find(start);
    const std::size_t last = text.find(end, first);
    if (last == std::string_view::npos) return result.append(text);
    std::string part(text.substr(first, last + end.size() - first));
    edit(part);
    result.append(text.substr(0, first)).append(part);
    text.remove_prefix(last + end.size());
  }
}

std::string ome_of_samples(const std::string& xml, const Layout& layout) {
  const std::string bits = std::to_string(layout.bits);
  const std::string type = layout.kind != SampleKind::floating ? "uint" + bits
                           : layout.bits == 64                 ? "double"
                                                               : "float";
  const auto edit = [&](std::string& tag) {
    for (const char quote : {'"', '\''}) {
      set_text_after(tag, std::string("Type=") + quote, quote, type);  // PixelType in the oldest schema
      set_text_after(tag, std::string("SignificantBits=") + quote, quote, bits);
    }
  };
  return with_edited_parts(with_edited_parts(xml, "<Pixels", ">", edit), ":Pixels ", ">", edit);
}

// ImageJ calibrates only integers: by the function cf with the coefficients c0 and on, into the unit vunit.
std::string imagej_of_samples(std::string description, const Image& image, const SampleMap& map,
                              Warnings& warnings) {
  for (const std::string key : {"min", "max"}) {
    if (map.is_identity()) break;
    set_text_after(description, "\n" + key + "=", '\n',
                   number_text(map(imagej_number(description, key).value_or(0))));
  }
  const bool floats = image.layout.kind == SampleKind::floating;
  const double function = imagej_number(description, "cf").value_or(kImagejNoFunction);
  if (function != kImagejStraightLine && function != kImagejNoFunction) {
    warn_once(warnings, "ImageJ's calibration curve does not fit the new samples and is not kept");
    return without_imagej_keys(description, {"cf", "c0", "c1", "c2", "c3", "c4", "vunit"});
  }
  description = without_imagej_keys(description, {"cf", "c0", "c1"});
  if (floats || (function == kImagejNoFunction && description.find("\nvunit=") == std::string::npos))
    return description;
  const SampleMap& line = image.metadata.calibration;
  return description + (description.ends_with('\n') ? "" : "\n") + "cf=0\nc0=" + number_text(line.offset) +
         "\nc1=" + number_text(line.gain) + "\n";
}

}  // namespace

std::string without_imagej_keys(std::string description, std::initializer_list<const char*> keys) {
  if (!is_imagej_description(description)) return description;
  for (const char* key : keys) {
    const std::size_t start = description.find(std::string("\n") + key + "=");
    if (start != std::string::npos)
      description.erase(start, std::min(description.find('\n', start + 1), description.size()) - start);
  }
  return description;
}

std::string description_of_one_plane(std::string description) {
  if (is_ome_description(description) || description.starts_with("{\"shape\": [")) return {};
  return without_imagej_keys(std::move(description),
                             {"images", "channels", "slices", "frames", "hyperstack", "mode"});
}

std::string imagej_description(const ArrayShape& shape) {
  return "ImageJ=1.11a\nimages=" + std::to_string(shape.places.size()) +
         "\nslices=" + std::to_string(shape.depth) + "\nframes=" + std::to_string(shape.times) +
         "\nhyperstack=true\nunit=" + (shape.in_micrometres ? "micron" : "pixel") +
         "\nspacing=" + number_text(shape.voxel[0]) + "\n";
}

std::string ome_with_new_uuids(const std::string& description, const std::string& run,
                               const std::string& content, const std::string& name) {
  if (!is_ome_description(description)) return description;
  const OmeFiles files = ome_files(description);
  // A companion that is no image is not rewritten, and has to go on finding its parts.
  if (files.companion.ends_with(".ome") || files.companion.ends_with(".xml")) return description;
  const bool lone = files.companion.empty() && files.uuids.size() <= 1;
  std::string result;
  std::string_view rest = description;
  for (std::size_t at = 0; (at = rest.find("urn:uuid:")) != std::string_view::npos;) {
    const std::string old(rest.substr(at, rest.find_first_of("\"'< \r\n\t", at) - at));
    result.append(rest.substr(0, at)) +=
        files.uuids.contains(old) ? "urn:uuid:" + uuid_from(old + (lone ? content : run)) : old;
    rest.remove_prefix(at + old.size());
  }
  result += rest;
  if (!lone || name.empty()) return result;
  // Under the old name, readers would take the planes from the original.
  std::string escaped;
  for (const char letter : name) {
    const bool special = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    escaped += special ? "&#" + std::to_string(letter) + ";" : std::string(1, letter);
  }
  return with_edited_parts(result, "UUID FileName=", ">", [&](std::string& tag) {
    const char quote = tag[tag.find('=') + 1];
    if (quote == '"' || quote == '\'') set_text_after(tag, {&quote, 1}, quote, escaped);
  });
}

std::string description_of_samples(std::string description, const Image& image, const SampleMap& map,
                                   Warnings& warnings) {
  if (is_imagej_description(description) && (!map.is_identity() || image.layout.kind == SampleKind::floating))
    return imagej_of_samples(std::move(description), image, map, warnings);
  if (!is_ome_description(description)) return description;
  if (description.find("BinaryOnly") != std::string::npos)
    warn_once(warnings, "its OME metadata lies in another file, which must be given the new sample type too");
  return ome_of_samples(description, image.layout);
}

std::string description_with_colours(std::string description, int channels) {
  if (!description.starts_with('{')) return description;
  const auto append = [&](std::string_view before, char end, const std::string& more) {
    set_text_after(description, before, end, std::string(text_after(description, before, end)) + more);
  };
  append("\"shape\": [", ']', ", " + std::to_string(channels));
  append("\"axes\": \"", '"', "S");
  return description;
}

std::string without_gdal_statistics(std::string_view xml) {
  return with_edited_parts(xml, "<Item ", "</Item>", [](std::string& item) {
    if (text_after(item, "name=\"", '"').starts_with("STATISTICS_")) item.clear();
  });
}

std::string gdal_metadata_of_samples(std::string_view xml, const Layout& layout, const SampleMap& map) {
  std::map<int, SampleMap> bands;
  std::string result = with_edited_parts(
      xml.empty() ? "<GDALMetadata></GDALMetadata>" : xml, "<Item ", "</Item>", [&](std::string& item) {
        const std::string_view role = text_after(item, "role=\"", '"');
        if (role != "scale" && role != "offset") return;
        SampleMap& band = bands[leading_number<int>(text_after(item, "sample=\"", '"')).value_or(0)];
        double& field = role == "scale" ? band.gain : band.offset;
        field = leading_number<double>(text_after(item, ">", '<')).value_or(field);
        item.clear();
      });
  std::string items;
  for (int band = 0; band < layout.channels; ++band) {
    if (band == layout.opacity_channel) continue;
    const SampleMap line = bands[band].after(map);
    const std::string sample = R"(" sample=")" + std::to_string(band) + R"(" role=")";
    items += R"(<Item name="OFFSET)" + sample + R"(offset">)" + number_text(line.offset) + "</Item>";
    items += R"(<Item name="SCALE)" + sample + R"(scale">)" + number_text(line.gain) + "</Item>";
  }
  return result.insert(std::min(result.rfind("</GDALMetadata>"), result.size()), items);
}

}  // namespace tvdenoise::io
