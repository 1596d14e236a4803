#include "io/image/ome_xml.hpp"

#include <expat.h>

#include <memory>
#include <string_view>

namespace tvdenoise::io {
namespace {

struct OmeDocument {
  std::string uuid;
  std::string companion;
  std::set<std::string> uuids;   // of all the files that it names
  std::vector<OmeImage> images;  // their runs also have the UUID and the FileName of their files
  bool well_formed = false;
  std::string text;  // of the current element

  XmlAttributes* last_run() {
    return images.empty() || images.back().runs.empty() ? nullptr : &images.back().runs.back();
  }

  void start(std::string_view element, XmlAttributes attributes) {
    text.clear();
    if (element == "OME") uuid = attributes["UUID"];
    if (element == "BinaryOnly") companion = attributes["MetadataFile"];
    if (element == "OME" || element == "BinaryOnly") uuids.insert(attributes["UUID"]);
    if (element == "Pixels") images.push_back({attributes, {}, {}});
    if (images.empty()) return;
    if (element == "Channel") images.back().channel = attributes;
    if (element == "TiffData") images.back().runs.push_back(attributes);
    if (element == "UUID" && last_run() != nullptr) (*last_run())["FileName"] = attributes["FileName"];
  }

  void end(std::string_view element) {
    std::erase_if(text, [](unsigned char letter) { return letter <= ' '; });
    if (element == "UUID" && last_run() != nullptr) (*last_run())["UUID"] = text;
    if (element == "UUID") uuids.insert(text);
    text.clear();
  }
};

std::string_view without_namespace(std::string_view name) {
  return name.substr(name.rfind(':') + 1);
}

OmeDocument parse_ome(std::string_view xml, const char* encoding = nullptr) {
  xml.remove_prefix(std::min(xml.find('<'), xml.size()));
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(XML_ParserCreate(encoding),
                                                                            XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  OmeDocument document;
  XML_SetUserData(parser.get(), &document);
  XML_SetStartElementHandler(parser.get(), [](void* self, const char* name, const char** pairs) {
    XmlAttributes attributes;
    for (; *pairs != nullptr; pairs += 2) attributes[pairs[0]] = pairs[1];
    static_cast<OmeDocument*>(self)->start(without_namespace(name), std::move(attributes));
  });
  XML_SetEndElementHandler(parser.get(), [](void* self, const char* name) {
    static_cast<OmeDocument*>(self)->end(without_namespace(name));
  });
  XML_SetCharacterDataHandler(parser.get(), [](void* self, const char* text, int size) {
    static_cast<OmeDocument*>(self)->text.append(text, size);
  });
  document.well_formed =
      XML_Parse(parser.get(), xml.data(), static_cast<int>(std::min<std::size_t>(xml.size(), INT32_MAX)),
                XML_TRUE) == XML_STATUS_OK;
  // Writers put a Latin-1 micro sign into what they declare as UTF-8.
  return document.well_formed || encoding != nullptr ? document : parse_ome(xml, "ISO-8859-1");
}

}  // namespace

bool is_ome_description(std::string_view description) {
  const std::size_t start = description.find_first_not_of(" \t\r\n\xEF\xBB\xBF");  // with a byte order mark
  return start != std::string_view::npos && description[start] == '<' &&
         (description.find("<OME") != std::string_view::npos ||
          description.find(":OME") != std::string_view::npos);
}

OmeFiles ome_files(std::string_view description) {
  OmeDocument document = parse_ome(description);
  document.uuids.erase("");
  return {document.uuids, document.companion};
}

std::optional<std::vector<OmeImage>> read_ome(
    std::string_view description, const std::string& name,
    const std::function<std::string(const std::string&)>& read_companion) {
  const OmeDocument own = parse_ome(description);
  OmeDocument set = own.companion.empty() ? own : parse_ome(read_companion(own.companion));
  if (set.images.empty() && !(own.companion.empty() && own.well_formed)) return std::nullopt;
  std::set<std::string> uuids;
  std::set<std::string> names;
  for (OmeImage& image : set.images) {
    for (XmlAttributes& run : image.runs) {
      uuids.insert(run["UUID"]);
      names.insert(run["FileName"]);
    }
  }
  if (uuids.empty() && set.well_formed && set.images.size() == 1) set.images[0].runs.emplace_back();
  if (uuids.size() <= 1 && names.size() <= 1) return set.images;  // one file, whatever its name is now
  // Micro-Manager gives the file itself no UUID.
  const bool by_uuid = !own.uuid.empty() && uuids.contains(own.uuid);
  for (OmeImage& image : set.images) {
    std::erase_if(image.runs, [&](const XmlAttributes& run) {
      const bool names_a_file = !run.at("UUID").empty() || !run.at("FileName").empty();
      return names_a_file && (by_uuid ? run.at("UUID") != own.uuid : run.at("FileName") != name);
    });
  }
  return set.images;
}

}  // namespace tvdenoise::io
