#include "cli/denoise/memory_budget.hpp"

#include <algorithm>

#include "cli/options/exit_code.hpp"

namespace tvdenoise::cli {
namespace {

constexpr std::uint64_t kMebibyte = 1 << 20;
// Code, stacks and the libraries that OpenCV's decoders bring.
constexpr std::uint64_t kProgramBytes = 80 * kMebibyte;
// Without a budget, for each file that is in work.
constexpr std::uint64_t kDefaultBytesPerFile = 384 * kMebibyte;
// Above what any mesh takes when the whole image is solved at once.
constexpr std::uint64_t kWorkingBytesPerSample = 64;
constexpr std::uint64_t kWorkingBytesPerPixel = 128;
// Above the least that a strip or a slab holds with its halos.
constexpr int kAmpleStripRows = 512;
constexpr std::size_t kAmpleSlabPlanes = 128;
constexpr std::uint64_t kAmpleFixedBytes = 32 * kMebibyte;
// Joined planes need room for their components, and for a solve of one.
constexpr std::uint64_t kAmpleJointBytes = 128 * kMebibyte;
constexpr std::uint64_t kAmpleJointBytesPerSample = 256;

std::uint64_t working_bytes(const io::Layout& layout) {
  return kWorkingBytesPerPixel + kWorkingBytesPerSample * layout.channels;
}

// What the library needs depends on the settings, and so on pixels that may not be readable within the
// budget.
std::uint64_t ample_bytes(const Command& command, const PlaneStore& store) {
  std::uint64_t most = 0;
  for (const io::Plane& plane : store.planes()) {
    const io::Layout& layout = plane.layout;
    const std::uint64_t plane_bytes = layout.pixel_count() * layout.channels * kWorkingBytesPerSample;
    const std::uint64_t strip_bytes =
        working_bytes(layout) * layout.width * std::min(layout.height, kAmpleStripRows);
    most = std::max(most, command.gathers_planes()
                              ? plane_bytes * std::min(store.planes().size(), kAmpleSlabPlanes)
                              : strip_bytes + 2 * store.peak_bytes());
  }
  const io::Layout& first = store.planes()[0].layout;
  if (command.options.joint || command.options.merge)
    most += kAmpleJointBytes + kAmpleJointBytesPerSample * first.pixel_count() * first.channels;
  return most + kAmpleFixedBytes;
}

// A plane's codecs take turns with the solver, but a volume's run while the solver holds its slab.
std::uint64_t bytes_outside_library(const Command& command, const PlaneStore& store) {
  return kProgramBytes + (command.gathers_planes() ? store.peak_bytes() : 0);
}

std::string mebibytes_flag(std::uint64_t bytes) {
  return std::to_string((bytes + kMebibyte - 1) / kMebibyte) + "M";
}

}  // namespace

void check_budget(const Command& command) {
  if (command.options.max_memory && *command.options.max_memory <= kProgramBytes) {
    throw UsageError("--max-memory must be above the " + mebibytes_flag(kProgramBytes) +
                     " that the program itself takes; give a size such as 800M or 2G");
  }
}

std::optional<std::size_t> library_budget(const Command& command, const PlaneStore& store) {
  const auto& budget = command.options.max_memory;
  if (!budget) return std::nullopt;
  if (kProgramBytes + store.peak_bytes() >= *budget) {
    throw io::FileError(store.name_of(0),
                        "reading and writing it takes more memory than allowed; a --max-memory of at least " +
                            mebibytes_flag(kProgramBytes + store.peak_bytes() + ample_bytes(command, store)) +
                            " leaves room for denoising too");
  }
  return *budget - bytes_outside_library(command, store);
}

std::string budget_problem(const Command& command, const PlaneStore& store,
                           const MemoryBudgetTooSmall& error) {
  if (error.needed() == 0) return error.what() + std::string(" (see --max-memory)");
  // Among planes that are solved one by one, a later one may need more.
  const bool is_last_word = command.gathers_planes() || store.planes().size() == 1;
  const std::uint64_t needed =
      std::max<std::uint64_t>(error.needed(), is_last_word ? 0 : ample_bytes(command, store));
  return "denoising it takes more memory than allowed; raise --max-memory to at least " +
         mebibytes_flag(needed + bytes_outside_library(command, store));
}

bool fits_side_by_side(const Command& command, const io::ImageReader& reader, int files) {
  if (command.gathers_planes()) return false;
  const auto& budget = command.options.max_memory;
  const std::uint64_t share = budget ? (*budget - kProgramBytes) / files : kDefaultBytesPerFile;
  return std::all_of(reader.planes().begin(), reader.planes().end(), [&](const io::Plane& plane) {
    return plane.layout.pixel_count() <= share / working_bytes(plane.layout);
  });
}

bool fits_in_pairs(const Command& command, const io::ImageReader& reader, int files) {
  if (command.gathers_planes() || command.options.max_memory) return false;
  return std::ranges::all_of(reader.planes(), [&](const io::Plane& plane) {
    return files * plane.layout.bytes_in_memory() <= kDefaultBytesPerFile;
  });
}

}  // namespace tvdenoise::cli
