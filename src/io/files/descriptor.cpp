#include "io/files/descriptor.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <system_error>

#include "tvdenoise/errors.hpp"

namespace tvdenoise::io {
namespace {

class ScratchCategory : public std::error_category {
 public:
  [[nodiscard]] const char* name() const noexcept override { return "temporary file"; }
  [[nodiscard]] std::string message(int code) const override {
    std::error_code ignored;
    const bool full = code == ENOSPC || code == EDQUOT;
    return "a pipe or a gzip file needs a temporary file, and the folder " +
           std::filesystem::temp_directory_path(ignored).string() +
           (full ? " is full" : " takes no more (" + std::generic_category().message(code) + ")") +
           "; set TMPDIR to one with room";
  }
};

}  // namespace

const std::error_category& scratch_category() {
  static const ScratchCategory category;
  return category;
}

void check_call(long result) {
  if (result < 0) throw std::system_error(errno, std::generic_category());
}

std::optional<int> inherited_output(const std::filesystem::path& path) {
  if (is_standard_stream(path) || path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  if (path.parent_path() != "/dev/fd" && path.parent_path() != "/proc/self/fd") return std::nullopt;
  const std::string name = path.filename();
  int number = -1;
  std::from_chars(name.data(), name.data() + name.size(), number);
  return number;
}

void reserve_standard_descriptors() {
  for (const int number : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    // Read-only, so that writing to a closed stream still fails.
    if (fcntl(number, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
}

Descriptor::Descriptor(int opened) : number_(opened) {
  check_call(opened);
}

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
  std::swap(number_, other.number_);
  std::swap(scratch_, other.scratch_);
  return *this;
}

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

Descriptor Descriptor::scratch() {
  std::error_code error;
  std::string name = std::filesystem::temp_directory_path(error) / "tvdenoise-XXXXXX";
  const int opened = error ? -1 : mkostemp(name.data(), O_CLOEXEC);
  if (opened < 0)
    throw Error("a pipe or a gzip file needs a temporary file; set TMPDIR to a folder that can be written");
  unlink(name.c_str());
  Descriptor file(opened);
  file.scratch_ = true;
  return file;
}

std::uint64_t Descriptor::size() const {
  struct stat status {};
  check_call(fstat(number_, &status));
  return status.st_size;
}

std::size_t Descriptor::read_at(std::uint64_t offset, void* buffer, std::size_t count) const {
  std::size_t done = 0;
  while (done < count) {
    const ssize_t got = pread(number_, static_cast<char*>(buffer) + done, count - done, offset + done);
    check_call(got);
    if (got == 0) break;
    done += got;
  }
  return done;
}

std::string Descriptor::read_start(std::size_t count) const {
  std::string bytes(count, '\0');
  bytes.resize(read_at(0, bytes.data(), bytes.size()));
  return bytes;
}

std::shared_ptr<const std::string_view> Descriptor::mapped() const {
  const std::size_t count = size();
  void* start = count > 0 ? mmap(nullptr, count, PROT_READ, MAP_PRIVATE, number_, 0) : nullptr;
  check_call(start == MAP_FAILED ? -1 : 0);
  return {new std::string_view(static_cast<const char*>(start), count), [=](const std::string_view* bytes) {
            if (count > 0) munmap(start, count);
            delete bytes;
          }};
}

void Descriptor::write_at(std::uint64_t offset, std::string_view bytes) const {
  check_call(lseek(number_, offset, SEEK_SET));
  write(bytes);
}

void Descriptor::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(number_, bytes.data(), bytes.size());
    if (written < 0 && scratch_) throw std::system_error(errno, scratch_category());
    check_call(written);
    bytes.remove_prefix(written);
  }
}

void Descriptor::copy_to(const Descriptor& target) const {
  std::string block(std::size_t{1} << 16, '\0');
  while (const ssize_t got = ::read(number_, block.data(), block.size())) {
    check_call(got);
    target.write({block.data(), static_cast<std::size_t>(got)});
  }
}

void Descriptor::close() {
  check_call(::close(std::exchange(number_, -1)));
}

}  // namespace tvdenoise::io
