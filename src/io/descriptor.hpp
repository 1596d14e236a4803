#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace tvdenoise::io {

/// Owns a file descriptor. Failures throw std::system_error; the caller knows the file's name.
class Descriptor {
 public:
  Descriptor() = default;
  /// Takes the result of a call such as open(), and throws its errno if it is negative.
  explicit Descriptor(int opened);
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept;
  ~Descriptor();

  /// A file in the temporary folder that vanishes when it is closed.
  static Descriptor scratch();

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] std::uint64_t size() const;
  /// Returns less than `count` only at the end of the file.
  std::size_t read_at(std::uint64_t offset, void* buffer, std::size_t count) const;
  [[nodiscard]] std::string read_all() const;
  void write_at(std::uint64_t offset, std::string_view bytes) const;
  void write(std::string_view bytes) const;
  /// Writes what remains to be read here to `target`. Either may be a pipe.
  void copy_to(const Descriptor& target) const;
  /// Network file systems report a full disk only here.
  void close();

 private:
  int number_ = -1;
};

/// Throws errno as a std::system_error if `result` is negative.
void check_call(long result);

/// Whether the path is "-", which stands for standard input or output.
inline bool is_standard_stream(const std::filesystem::path& path) {
  return path.native() == "-";
}

}  // namespace tvdenoise::io
