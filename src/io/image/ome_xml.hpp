#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace tvdenoise::io {

using XmlAttributes = std::map<std::string, std::string>;

/// One image of an OME file: its Pixels element, and those TiffData elements in it that point to this file.
struct OmeImage {
  XmlAttributes pixels;
  XmlAttributes channel;  ///< The last Channel element.
  std::vector<XmlAttributes> runs;
};

bool is_ome_description(std::string_view description);

/// The files that a description tells of.
struct OmeFiles {
  std::set<std::string> uuids;
  std::string companion;
};

OmeFiles ome_files(std::string_view description);

/// The images of the file `name`, as far as its description is well formed. Nothing if that leaves no layout,
/// and none if it tells of none. `read_companion` gives the XML in another file of the set.
std::optional<std::vector<OmeImage>> read_ome(
    std::string_view description, const std::string& name,
    const std::function<std::string(const std::string&)>& read_companion);

}  // namespace tvdenoise::io
