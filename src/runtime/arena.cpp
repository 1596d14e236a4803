#include "runtime/arena.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <list>
#include <mutex>
#include <new>

namespace tvdenoise::runtime {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kHugePage = std::size_t{2} << 20;
constexpr std::size_t kLeastChunk = std::size_t{256} << 20;  // address space only, until touched
#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t kLeastPooled = SIZE_MAX;  // keeps every array's bounds visible to the sanitiser
#else
constexpr std::size_t kLeastPooled = std::size_t{32} << 10;
#endif

constexpr std::size_t round_up(std::size_t value, std::size_t unit) {
  return (value + unit - 1) / unit * unit;
}

/// One mapping, handed out first-fit so that the touched part stays small.
class Chunk {
 public:
  explicit Chunk(std::size_t bytes) : mapped_(round_up(bytes, kHugePage) + kHugePage) {
    mapping_ = mmap(nullptr, mapped_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping_ == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    madvise(mapping_, mapped_, MADV_HUGEPAGE);
#endif
    const auto address = reinterpret_cast<std::uintptr_t>(mapping_);
    begin_ = static_cast<char*>(mapping_) + (round_up(address, kHugePage) - address);
    end_ = begin_ + mapped_ - kHugePage;
  }
  ~Chunk() {
    munmap(mapping_, mapped_);
  }
  Chunk(const Chunk&) = delete;
  Chunk& operator=(const Chunk&) = delete;

  void* take(std::size_t bytes) {
    char* gap = begin_;
    auto next = used_.begin();
    for (; next != used_.end() && static_cast<std::size_t>(next->first - gap) < bytes; ++next)
      gap = next->second;
    if (static_cast<std::size_t>(end_ - gap) < bytes) return nullptr;
    used_.insert(next, {gap, gap + bytes});
    return gap;
  }

  bool give_back(void* block) {
    return std::erase_if(used_, [&](const auto& range) { return range.first == block; }) > 0;
  }

  [[nodiscard]] bool unused() const {
    return used_.empty();
  }

 private:
  std::size_t mapped_;
  void* mapping_;
  char* begin_;
  char* end_;
  std::vector<std::pair<char*, char*>> used_;  // by address
};

struct Arena {
  std::mutex mutex;
  std::list<Chunk> chunks;
  int scopes = 0;

  void trim() {
    if (scopes == 0) chunks.remove_if([](const Chunk& chunk) { return chunk.unused(); });
  }
};

Arena& arena() {
  static Arena instance;
  return instance;
}

}  // namespace

void* allocate(std::size_t bytes) {
  if (bytes < kLeastPooled) return ::operator new (bytes, std::align_val_t{kCacheLine});
  bytes = round_up(bytes, kCacheLine);
  const std::lock_guard lock(arena().mutex);
  for (Chunk& chunk : arena().chunks) {
    if (void* block = chunk.take(bytes)) return block;
  }
  return arena().chunks.emplace_back(std::max(bytes, kLeastChunk)).take(bytes);
}

void release(void* block, std::size_t bytes) noexcept {
  if (bytes < kLeastPooled) return ::operator delete (block, std::align_val_t{kCacheLine});
  const std::lock_guard lock(arena().mutex);
  for (Chunk& chunk : arena().chunks) {
    if (chunk.give_back(block)) break;
  }
  arena().trim();
}

ArenaScope::ArenaScope() {
  const std::lock_guard lock(arena().mutex);
  ++arena().scopes;
}

ArenaScope::~ArenaScope() {
  const std::lock_guard lock(arena().mutex);
  --arena().scopes;
  arena().trim();
}

}  // namespace tvdenoise::runtime
