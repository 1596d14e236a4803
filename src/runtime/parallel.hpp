#pragma once

#include <algorithm>
#include <cfenv>
#include <cstddef>
#include <functional>

namespace tvdenoise::runtime {

/// Rounds to nearest, masks exceptions and flushes denormals (which are slow) on this thread, until it ends.
class FloatModeScope {
 public:
  FloatModeScope();
  ~FloatModeScope();
  FloatModeScope(const FloatModeScope&) = delete;
  FloatModeScope& operator=(const FloatModeScope&) = delete;

 private:
  std::fenv_t saved_{};
};

/// Sets how many threads serve the parallel loops that this thread starts; 0 takes OpenMP's default.
class ThreadScope {
 public:
  explicit ThreadScope(int threads);
  ~ThreadScope();
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;

 private:
  int saved_;
};

int thread_count();

/// Runs `task(0)` to `task(count - 1)` in any order, and rethrows an exception from one of them. Loops that
/// a task starts run on its own thread.
void parallel_for(int count, const std::function<void(int)>& task);

/// Runs `task(begin, end)` over ranges of rows that are large enough to be worth a thread. The ranges do not
/// depend on the thread count.
template <class Task>
void parallel_rows(int rows, std::size_t row_length, Task&& task) {
  constexpr std::size_t kLeastWork = 16384;
  const int step =
      static_cast<int>(std::max<std::size_t>(1, kLeastWork / std::max<std::size_t>(1, row_length)));
  parallel_for((rows + step - 1) / step,
               [&](int part) { task(part * step, std::min(rows, (part + 1) * step)); });
}

}  // namespace tvdenoise::runtime
