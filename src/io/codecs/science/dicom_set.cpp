#include "io/codecs/science/dicom_set.hpp"

#include <algorithm>

#include "io/image/text_fields.hpp"

namespace tvdenoise::io::dicom {
namespace {

constexpr std::uint32_t kMarkGroup = 0xFFFE;
constexpr std::uint32_t kItem = 0xFFFEE000;
constexpr std::uint32_t kItemEnd = 0xFFFEE00D;
constexpr std::uint32_t kSequenceEnd = 0xFFFEE0DD;
constexpr std::uint32_t kNoLength = UINT32_MAX;
constexpr int kDeepestNesting = 64;  // real files stay under ten, and the stack is finite

struct Head {
  std::uint32_t tag = 0;
  std::string_view type;
  std::uint32_t length = 0;
};

bool has_long_length(std::string_view type) {
  return std::string_view("OB OD OF OL OV OW SQ SV UC UN UR UT UV").find(type) != std::string_view::npos;
}

// What is of an unknown type keeps the default syntax inside.
Syntax syntax_inside(std::string_view type, Syntax outside) {
  return type == "UN" ? Syntax{.implicit = true} : outside;
}

Head read_head(ByteReader& reader, Syntax syntax) {
  const auto number = [&](int size) {
    return syntax.big_endian ? reader.big_endian(size) : reader.little_endian(size);
  };
  const std::uint32_t group = number(2);
  const std::uint32_t tag = group << 16 | number(2);
  if (syntax.implicit || group == kMarkGroup) return {tag, {}, number(4)};
  const std::string_view type = reader.take(2);
  if (!std::ranges::all_of(type, [](char letter) { return letter >= 'A' && letter <= 'Z'; }))
    throw_damaged("a DICOM element has no type");
  if (has_long_length(type)) reader.take(2);
  return {tag, type, number(has_long_length(type) ? 4 : 2)};
}

std::string_view read_value(ByteReader& reader, const Head& head, Syntax syntax, int depth = 0) {
  if (head.length != kNoLength) return reader.take(head.length);
  if (depth > kDeepestNesting) throw_damaged("its DICOM sequences are nested too deeply");
  syntax = syntax_inside(head.type, syntax);
  for (const std::string_view start = reader.rest();;) {
    const std::size_t length = start.size() - reader.rest().size();
    const Head inner = read_head(reader, syntax);
    if (inner.tag == (head.tag == kItem ? kItemEnd : kSequenceEnd)) return start.substr(0, length);
    read_value(reader, inner, syntax, depth + 1);
  }
}

}  // namespace

std::vector<std::string_view> item_values(std::string_view sequence, Syntax syntax) {
  std::vector<std::string_view> values;
  for (ByteReader reader(sequence); !reader.rest().empty();) {
    const Head head = read_head(reader, syntax);
    if (head.tag != kItem) throw_damaged("a DICOM sequence holds something other than items");
    values.push_back(read_value(reader, head, syntax));
  }
  return values;
}

void Set::read(ByteReader& reader, PixelElement* pixels, std::optional<std::uint32_t> group) {
  // Some writers pad the file with zeros.
  while (reader.rest().find_first_not_of('\0') != std::string_view::npos) {
    if (group && !reader.rest().starts_with(integer_bytes(*group, 2, syntax.big_endian))) return;
    const Head head = read_head(reader, syntax);
    if (head.tag == 0) throw_damaged("its DICOM elements have a gap");
    const std::string_view value = read_value(reader, head, syntax);
    if (pixels != nullptr && (head.tag == kPixels || head.tag == kFloatPixels || head.tag == kDoublePixels)) {
      *pixels = {head.tag, value, head.length == kNoLength};
    } else if (head.tag >> 16 != kMarkGroup &&
               (head.tag & 0xFFFF) != 0) {  // a group's length would not stay true
      elements[head.tag] = {std::string(head.type), std::string(value), head.length == kNoLength};
    }
  }
}

std::string Set::text(std::uint32_t tag) const {
  if (!has(tag)) return {};
  const std::string& value = elements.at(tag).value;
  return value.substr(0, value.find_last_not_of(std::string_view(" \0", 2)) + 1);
}

std::vector<double> Set::numbers(std::uint32_t tag) const {
  std::vector<double> values;
  const std::string all = text(tag) + "\\";
  for (ByteReader reader(all); !reader.rest().empty();) {
    const std::optional<double> value = leading_number<double>(reader.take_until('\\'));
    if (!value || !std::isfinite(*value)) break;
    values.push_back(*value);
  }
  return values;
}

std::optional<int> Set::word(std::uint32_t tag) const {
  if (!has(tag) || elements.at(tag).value.size() < 2) return std::nullopt;
  ByteReader reader(elements.at(tag).value);
  return syntax.big_endian ? reader.big_endian(2) : reader.little_endian(2);
}

std::vector<Set> Set::items(std::uint32_t tag) const {
  std::vector<Set> sets;
  if (!has(tag)) return sets;
  const Syntax inside = syntax_inside(elements.at(tag).type, syntax);
  for (const std::string_view value : item_values(elements.at(tag).value, inside)) {
    ByteReader reader(value);
    sets.emplace_back(Set{inside}).read(reader);
  }
  return sets;
}

void Set::set_text(std::uint32_t tag, const char* type, std::string text) {
  if (text.size() % 2 != 0) text += std::string_view(type) == "UI" ? '\0' : ' ';
  elements[tag] = {type, std::move(text)};
}

void Set::set_word(std::uint32_t tag, int value, const char* type) {
  elements[tag] = {type, integer_bytes(value, 2, syntax.big_endian)};
}

void Set::set_items(std::uint32_t tag, const std::vector<Set>& items) {
  Element& sequence = elements[tag] = {!items.empty() && items[0].syntax.implicit ? "UN" : "SQ", {}};
  for (const Set& item : items) {
    const std::string content = item.bytes();
    sequence.value += item.head(kItem, {}, content.size()) + content;
  }
}

std::string Set::head(std::uint32_t tag, const std::string& type, std::uint32_t length) const {
  const auto number = [&](std::uint32_t value, int size) {
    return integer_bytes(value, size, syntax.big_endian);
  };
  const std::string start = number(tag >> 16, 2) + number(tag, 2);
  if (syntax.implicit || tag >> 16 == kMarkGroup) return start + number(length, 4);
  return start + type + (has_long_length(type) ? number(0, 2) + number(length, 4) : number(length, 2));
}

std::string Set::bytes(std::uint32_t first, std::uint32_t end) const {
  std::string all;
  for (const auto& [tag, element] : elements) {
    if (tag < first || tag >= end) continue;
    all += head(tag, element.type, element.delimited ? kNoLength : element.value.size()) + element.value;
    if (element.delimited) all += Set{syntax_inside(element.type, syntax)}.head(kSequenceEnd, {}, 0);
  }
  return all;
}

}  // namespace tvdenoise::io::dicom
