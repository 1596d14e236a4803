#include "io/codecs/tiff/tiff_entries.hpp"

#include <algorithm>

#include "io/image/byte_reader.hpp"

namespace tvdenoise::io {
namespace {

// The sizes and the byte order of a directory's fields.
class DirectoryBytes {
 public:
  explicit DirectoryBytes(const TiffFile& file)
      : file_(file.descriptor()), big_endian_(TIFFIsBigEndian(file.get()) != 0) {
    // TIFFIsBigTIFF() is wrong while libtiff 4.5 writes in the other byte order.
    if (number(read(2, 2)) != TIFF_VERSION_BIG) return;
    word = head = 8;
    record = 20;
  }

  [[nodiscard]] std::uint64_t number(std::string_view bytes) const {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i)
      value = value << 8 | static_cast<unsigned char>(bytes[big_endian_ ? i : bytes.size() - 1 - i]);
    return value;
  }

  [[nodiscard]] std::uint32_t tag(std::string_view entry) const { return number(entry.substr(0, 2)); }

  [[nodiscard]] std::string stored(std::uint64_t value, std::size_t size) const {
    return integer_bytes(value, size, big_endian_);
  }

  [[nodiscard]] std::string read(std::uint64_t offset, std::size_t count) const {
    std::string bytes(count, '\0');
    if (file_.read_at(offset, bytes.data(), count) < count) throw_truncated();
    return bytes;
  }

  // Of a directory that libtiff has accepted, and so of a sane size.
  [[nodiscard]] std::vector<std::string> entries(std::uint64_t directory) const {
    const std::string all = read(directory + head, number(read(directory, head)) * record);
    std::vector<std::string> list;
    for (std::size_t at = 0; at < all.size(); at += record) list.push_back(all.substr(at, record));
    return list;
  }

  std::size_t word = 4;     // an offset or a count of values
  std::size_t head = 2;     // the count of entries
  std::size_t record = 12;  // an entry

 private:
  const Descriptor& file_;
  bool big_endian_;
};

}  // namespace

std::vector<TiffEntry> read_tiff_entries(const TiffFile& file) {
  const DirectoryBytes bytes(file);
  const std::uint64_t directory = TIFFCurrentDirOffset(file.get());
  std::uint64_t end = directory + bytes.head;
  std::vector<TiffEntry> entries;
  for (const std::string& stored : bytes.entries(directory)) {
    end += bytes.record;
    const std::uint64_t code = bytes.number(stored.substr(2, 2));
    const auto type = static_cast<TIFFDataType>(code <= TIFF_IFD8 ? code : 0);
    const std::uint64_t count = bytes.number(stored.substr(4, bytes.word));
    const bool inside = count <= bytes.word / std::max(TIFFDataWidth(type), 1);
    entries.push_back({bytes.tag(stored), type, count,
                       inside ? end - bytes.word : bytes.number(stored.substr(4 + bytes.word))});
  }
  return entries;
}

std::optional<PrivateTiffTag> read_tiff_values(const TiffFile& file, const TiffEntry& entry) {
  const std::uint64_t size = file.descriptor().size();
  const int width = entry.type == TIFF_SHORT ? 2 : 1;
  if (entry.count == 0 || entry.offset > size ||
      entry.count > std::min<std::uint64_t>(size - entry.offset, INT32_MAX) / width)
    return std::nullopt;
  std::string values = DirectoryBytes(file).read(entry.offset, entry.count * width);
  if (width == 2 && TIFFIsByteSwapped(file.get()) != 0) {
    for (std::size_t i = 0; i < values.size(); i += 2) std::swap(values[i], values[i + 1]);
  }
  return PrivateTiffTag{entry.tag, entry.type, static_cast<std::uint32_t>(entry.count), std::move(values)};
}

void shorten_first_text(const TiffFile& file, std::uint32_t tag, std::string text) {
  const DirectoryBytes bytes(file);
  const std::uint64_t directory = bytes.number(bytes.read(bytes.word, bytes.word));
  text.resize(std::max(text.size(), bytes.word) + 1);  // a shorter one would have to lie in its entry
  std::uint64_t at = directory + bytes.head;
  for (const std::string& entry : bytes.entries(directory)) {
    if (bytes.tag(entry) == tag) {
      file.descriptor().write_at(at + 4, bytes.stored(text.size(), bytes.word));
      return file.descriptor().write_at(bytes.number(entry.substr(4 + bytes.word)), text);
    }
    at += bytes.record;
  }
}

void WrittenDirectories::restore_tags(const TiffFile& file, const std::vector<PrivateTiffTag>& tags) {
  const DirectoryBytes bytes(file);
  // The header's link follows one word of signature.
  const std::uint64_t directory = bytes.number(bytes.read(link_.value_or(bytes.word), bytes.word));
  std::vector<std::string> entries = bytes.entries(directory);
  link_ = directory + bytes.head + entries.size() * bytes.record;
  if (tags.empty()) return;
  // Readers take the first of a repeated tag, so the stand-ins go behind the others.
  const auto stand_ins = std::stable_partition(entries.begin(), entries.end(), [&](const std::string& entry) {
    return bytes.tag(entry) < kFirstStandInTag || bytes.tag(entry) >= kFirstStandInTag + tags.size();
  });
  for (auto entry = stand_ins; entry != entries.end(); ++entry)
    entry->replace(0, 2, bytes.stored(tags[bytes.tag(*entry) - kFirstStandInTag].tag, 2));
  std::stable_sort(entries.begin(), entries.end(),
                   [&](const std::string& a, const std::string& b) { return bytes.tag(a) < bytes.tag(b); });
  std::string all;
  for (const std::string& entry : entries) all += entry;
  file.descriptor().write_at(directory + bytes.head, all);
}

}  // namespace tvdenoise::io
