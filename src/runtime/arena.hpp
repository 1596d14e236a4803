#pragma once

#include <cstddef>
#include <utility>
#include <vector>

// Working memory. The first touch of a fresh 4 KiB page costs more than a solver sweep over it, and malloc
// hands large blocks back to the system at once. So large arrays come from huge pages that are reused.

namespace tvdenoise::runtime {

/// Uninitialised and aligned to a cache line. Throws std::bad_alloc.
void* allocate(std::size_t bytes);
void release(void* block, std::size_t bytes) noexcept;

/// For a block that is about to be filled. It covers the huge pages that lie wholly within.
void prefer_huge_pages(void* block, std::size_t bytes) noexcept;

class Arena;

/// While one of these lives, this thread and the teams that it starts draw on one pool, which keeps released
/// memory for reuse. The pool goes back to the system once the scope has ended and its blocks are released.
class ArenaScope {
 public:
  ArenaScope();
  ~ArenaScope();
  ArenaScope(const ArenaScope&) = delete;
  ArenaScope& operator=(const ArenaScope&) = delete;

 private:
  Arena* outer_;
};

template <class T>
struct ArenaAllocator {
  using value_type = T;

  ArenaAllocator() = default;
  template <class U>
  explicit ArenaAllocator(const ArenaAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(runtime::allocate(count * sizeof(T))); }
  void deallocate(T* block, std::size_t count) noexcept { release(block, count * sizeof(T)); }
  template <class U>
  void construct(U* place) noexcept {
    ::new (static_cast<void*>(place)) U;
  }
  bool operator==(const ArenaAllocator& /*other*/) const = default;
};

/// A vector whose new elements are left uninitialised, so that the threads that fill it touch it first.
template <class T>
using Array = std::vector<T, ArenaAllocator<T>>;

}  // namespace tvdenoise::runtime
