#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

namespace tvdenoise::io {

/// Owns a file descriptor. Failures throw std::system_error; the caller knows the file's name.
class Descriptor {
 public:
  Descriptor() = default;
  /// Takes the result of a call such as open(), and throws its errno if it is negative.
  explicit Descriptor(int opened);
  Descriptor(Descriptor&& other) noexcept
      : number_(std::exchange(other.number_, -1)), scratch_(other.scratch_) {}
  Descriptor& operator=(Descriptor&& other) noexcept;
  ~Descriptor();

  /// A file in the temporary folder that vanishes when it is closed. Throws Error.
  static Descriptor scratch();

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] std::uint64_t size() const;
  /// Returns less than `count` only at the end of the file.
  std::size_t read_at(std::uint64_t offset, void* buffer, std::size_t count) const;
  [[nodiscard]] std::string read_start(std::size_t count) const;
  [[nodiscard]] std::string read_all() const { return read_start(size()); }
  /// Its bytes, for parsers that touch only a few of them.
  [[nodiscard]] std::shared_ptr<const std::string_view> mapped() const;
  void write_at(std::uint64_t offset, std::string_view bytes) const;
  void write(std::string_view bytes) const;
  /// Writes what remains to be read here to `target`. Either may be a pipe.
  void copy_to(const Descriptor& target) const;
  /// Network file systems report a full disk only here.
  void close();

 private:
  int number_ = -1;
  bool scratch_ = false;
};

/// Of a failed write to Descriptor::scratch(), whose message names the temporary folder and the remedy.
const std::error_category& scratch_category();

/// Throws errno as a std::system_error if `result` is negative.
void check_call(long result);

/// Whether the path is "-", which stands for standard input or output.
inline bool is_standard_stream(const std::filesystem::path& path) {
  return path.native() == "-";
}

/// The open descriptor that an output's name stands for: "-", /dev/stdout, /dev/stderr or /dev/fd/N. Opening
/// or replacing the file behind it would lose what the shell has already put there.
std::optional<int> inherited_output(const std::filesystem::path& path);

/// Fills descriptors 0 to 2 where they are closed, so that no file takes one and gets messages written into
/// it.
void reserve_standard_descriptors();

}  // namespace tvdenoise::io
