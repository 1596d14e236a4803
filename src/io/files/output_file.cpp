#include "io/files/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <random>
#include <system_error>
#include <tuple>

namespace tvdenoise::io {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kDraftPrefix = ".tvdenoise-draft-";
constexpr mode_t kNewFileMode = 0666;
constexpr const char* kOwnDescriptors = "/proc/self/fd/";

// Random, because shards on several machines may share a folder and a process number.
fs::path fresh_draft_name(const fs::path& target) {
  std::random_device random;
  return target.parent_path() /
         (std::string(kDraftPrefix) + std::to_string(random()) + std::to_string(random()));
}

// Unlike canonical(), this also follows a link whose target does not exist yet.
fs::path follow_links(const fs::path& path) {
  return fs::is_symlink(path) ? follow_links(path.parent_path() / fs::read_symlink(path)) : path;
}

void sync_if_possible(int descriptor) {
  const int result = fdatasync(descriptor);
  if (result < 0 && errno != EINVAL && errno != ENOTSUP) check_call(result);
}

}  // namespace

OutputFile::OutputFile(fs::path path) : path_(std::move(path)) {
  try {
    open_draft();
  } catch (const std::system_error& error) {
    throw failure(error.code());
  }
}

OutputFile::~OutputFile() {
  if (!draft_name_.empty()) unlink(draft_name_.c_str());
}

void OutputFile::open_draft() {
  if (inherited_output(path_) || fs::is_other(fs::status(path_))) {
    draft_ = Descriptor::scratch();
    return;
  }
  if (fs::is_directory(path_)) throw std::system_error(std::make_error_code(std::errc::is_a_directory));
  target_ = follow_links(fs::absolute(path_));
#ifdef O_TMPFILE
  // A file with no name leaves nothing behind even after SIGKILL, but not every file system has them.
  const int unnamed = access(kOwnDescriptors, X_OK) == 0
                          ? open(target_.parent_path().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, kNewFileMode)
                          : -1;
  if (unnamed >= 0) {
    draft_ = Descriptor(unnamed);
    return;
  }
#endif
  const fs::path name = fresh_draft_name(target_);
  draft_ = Descriptor(open(name.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, kNewFileMode));
  draft_name_ = name;
}

void OutputFile::write(std::string_view bytes) {
  try {
    draft_.write(bytes);
  } catch (const std::system_error& error) {
    throw failure(error.code());
  }
}

void OutputFile::commit() {
  try {
    publish();
  } catch (const std::system_error& error) {
    throw failure(error.code());
  }
}

void OutputFile::publish() {
  if (target_.empty()) {
    const auto inherited = inherited_output(path_);
    const Descriptor stream(inherited ? dup(*inherited) : open(path_.c_str(), O_WRONLY));
    check_call(lseek(draft_.number(), 0, SEEK_SET));
    draft_.copy_to(stream);
    return;
  }
  if (struct stat earlier{}; stat(target_.c_str(), &earlier) == 0) {
    // These fail harmlessly without the right, and where there are no owners or modes.
    if (fchown(draft_.number(), earlier.st_uid, earlier.st_gid) != 0)
      std::ignore = fchown(draft_.number(), geteuid(), earlier.st_gid);
    fchmod(draft_.number(), earlier.st_mode & ACCESSPERMS);
  }
  // Before it has its name, so that a power cut leaves neither an empty file nor takes the earlier one.
  sync_if_possible(draft_.number());
  if (draft_name_.empty()) {
    const fs::path name = fresh_draft_name(target_);
    const std::string self = kOwnDescriptors + std::to_string(draft_.number());
    check_call(linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW));
    draft_name_ = name;
  }
  draft_.close();
  fs::rename(draft_name_, target_);
  draft_name_.clear();
  // A folder may allow writing but not reading.
  if (const int folder = open(target_.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC); folder >= 0)
    sync_if_possible(Descriptor(folder).number());
}

FileError OutputFile::failure(const std::error_code& code) const {
  return {is_standard_stream(path_) ? "standard output" : path_, write_failure(code)};
}

void write_file(const fs::path& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

bool is_draft_name(const fs::path& name) {
  return name.native().starts_with(kDraftPrefix);
}

}  // namespace tvdenoise::io
