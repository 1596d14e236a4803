#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>

namespace tvdenoise::runtime {

/// OpenMP's default, held to a container's CPU quota unless the user has set it.
int default_thread_count();

/// Runs `body` on this thread, with a team of OpenMP threads standing by for the parallel loops that it
/// starts. `threads` counts this one too; 0 takes the default. All of them work under a FloatModeScope, and
/// in this thread's arena. If the system grants fewer threads, those do the work.
///
/// A solve has thousands of short loops. An OpenMP loop ends in a barrier, which costs a whole time slice
/// when one of the team is not on a core. Here a loop waits only for tasks that were begun, so a busy machine
/// slows the work in proportion.
void with_team(int threads, const std::function<void()>& body);

/// Of the team; 1 outside one, and inside a task.
int thread_count();

/// Runs `task(0)` to `task(count - 1)` in any order, and rethrows an exception from one of them.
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
