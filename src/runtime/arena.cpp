#include "runtime/arena.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <list>
#include <memory>
#include <mutex>
#include <new>

#include "runtime/call_context.hpp"

namespace tvdenoise::runtime {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kHugePage = std::size_t{2} << 20;
/// Chunks are address space only, until touched. They grow fast, because a gap cannot span two.
constexpr std::size_t kLeastChunk = std::size_t{16} << 20;
constexpr std::size_t kMostChunk = std::size_t{256} << 20;
constexpr std::size_t kChunkGrowth = 3;
constexpr std::size_t kMostBytes = SIZE_MAX / 2;  // so that rounding up cannot wrap
#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t kLeastPooled = SIZE_MAX;  // keeps every array's bounds visible to the sanitiser
#else
constexpr std::size_t kLeastPooled = std::size_t{8} << 10;
#endif

constexpr std::size_t round_up(std::size_t value, std::size_t unit) {
  return (value + unit - 1) / unit * unit;
}

/// Stands in the cache line before a pooled block.
struct BlockHeader {
  Arena* arena;  // null for a block from the heap
};

void* from_heap(std::size_t bytes) {
  return ::operator new (bytes, std::align_val_t{kCacheLine});
}

void back_to_heap(void* block) {
  ::operator delete (block, std::align_val_t{kCacheLine});
}

}  // namespace

void prefer_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) noexcept {
#ifdef MADV_HUGEPAGE
  if (std::align(kHugePage, kHugePage, block, bytes) != nullptr)
    madvise(block, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
}

/// One mapping, handed out first-fit so that the touched part stays small.
class Chunk {
 public:
  explicit Chunk(std::size_t bytes) : mapped_(round_up(bytes, kHugePage) + kHugePage) {
    mapping_ = mmap(nullptr, mapped_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping_ == MAP_FAILED) throw std::bad_alloc();
    prefer_huge_pages(mapping_, mapped_);
    const auto address = reinterpret_cast<std::uintptr_t>(mapping_);
    begin_ = static_cast<char*>(mapping_) + (round_up(address, kHugePage) - address);
    end_ = begin_ + mapped_ - kHugePage;
  }
  ~Chunk() { munmap(mapping_, mapped_); }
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

  [[nodiscard]] bool unused() const { return used_.empty(); }

  bool give_back(void* block) {
    return std::erase_if(used_, [&](const auto& range) { return range.first == block; }) > 0;
  }

 private:
  std::size_t mapped_;
  void* mapping_;
  char* begin_;
  char* end_;
  std::vector<std::pair<char*, char*>> used_;  // by address
};

/// Lives for as long as its scope or one of its blocks does.
class Arena {
 public:
  void* take(std::size_t bytes) {
    const std::lock_guard lock(mutex_);
    void* block = nullptr;
    for (auto chunk = chunks_.begin(); block == nullptr && chunk != chunks_.end(); ++chunk)
      block = chunk->take(bytes);
    if (block == nullptr) {
      // They were too small. As arrays grow, they would pile up.
      chunks_.remove_if([](const Chunk& chunk) { return chunk.unused(); });
      const std::size_t size = std::max(bytes, std::clamp(kChunkGrowth * reserved_, kLeastChunk, kMostChunk));
      block = chunks_.emplace_back(size).take(bytes);
      reserved_ += size;
    }
    ++users_;
    return block;
  }

  void give_back(void* block) {
    {
      const std::lock_guard lock(mutex_);
      for (Chunk& chunk : chunks_) {
        if (chunk.give_back(block)) break;
      }
    }
    leave();
  }

  void leave() {
    if (--users_ == 0) delete this;
  }

 private:
  std::mutex mutex_;
  std::list<Chunk> chunks_;
  std::size_t reserved_ = 0;
  std::atomic<std::size_t> users_ = 1;
};

void* allocate(std::size_t bytes) {
  if (bytes < kLeastPooled) return from_heap(bytes);
  if (bytes > kMostBytes) throw std::bad_alloc();
  bytes = round_up(bytes, kCacheLine) + kCacheLine;
  Arena* const arena = call_context.arena;
  void* const start = arena != nullptr ? arena->take(bytes) : from_heap(bytes);
  ::new (start) BlockHeader{arena};
  return static_cast<char*>(start) + kCacheLine;
}

void release(void* block, std::size_t bytes) noexcept {
  if (bytes < kLeastPooled) return back_to_heap(block);
  void* const start = static_cast<char*>(block) - kCacheLine;
  Arena* const arena = static_cast<BlockHeader*>(start)->arena;
  return arena != nullptr ? arena->give_back(start) : back_to_heap(start);
}

ArenaScope::ArenaScope() : outer_(call_context.arena) {
  if (outer_ == nullptr) call_context.arena = new Arena;
}

ArenaScope::~ArenaScope() {
  if (outer_ == nullptr) std::exchange(call_context.arena, nullptr)->leave();
}

}  // namespace tvdenoise::runtime
