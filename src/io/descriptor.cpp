#include "io/descriptor.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace tvdenoise::io {

void check_call(long result) {
  if (result < 0) throw std::system_error(errno, std::generic_category());
}

Descriptor::Descriptor(int opened) : number_(opened) {
  check_call(opened);
}

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
  std::swap(number_, other.number_);
  return *this;
}

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

Descriptor Descriptor::scratch() {
  std::string name = std::filesystem::temp_directory_path() / "tvdenoise-XXXXXX";
  Descriptor file(mkostemp(name.data(), O_CLOEXEC));
  unlink(name.c_str());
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

std::string Descriptor::read_all() const {
  std::string bytes(size(), '\0');
  bytes.resize(read_at(0, bytes.data(), bytes.size()));
  return bytes;
}

void Descriptor::write_at(std::uint64_t offset, std::string_view bytes) const {
  check_call(lseek(number_, offset, SEEK_SET));
  write(bytes);
}

void Descriptor::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(number_, bytes.data(), bytes.size());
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
