#include "runtime/parallel.hpp"

#include <omp.h>

#include <exception>
#include <mutex>
#include <utility>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace tvdenoise::runtime {
namespace {

thread_local int requested_threads = 0;

}  // namespace

FloatModeScope::FloatModeScope() {
  std::feholdexcept(&saved_);
  std::fesetround(FE_TONEAREST);
#ifdef __x86_64__
  constexpr unsigned kFlushDenormals = 0x8040;
  _mm_setcsr(_mm_getcsr() | kFlushDenormals);
#endif
}

FloatModeScope::~FloatModeScope() {
  std::fesetenv(&saved_);
}

ThreadScope::ThreadScope(int threads) : saved_(std::exchange(requested_threads, threads)) {}

ThreadScope::~ThreadScope() {
  requested_threads = saved_;
}

int thread_count() {
  return requested_threads > 0 ? requested_threads : omp_get_max_threads();
}

void parallel_for(int count, const std::function<void(int)>& task) {
  if (count <= 1 || thread_count() == 1) {
    const FloatModeScope float_mode;
    for (int index = 0; index < count; ++index) task(index);
    return;
  }
  std::exception_ptr failure;
  std::mutex failure_mutex;
  // Always the whole team: a team that changes size ends and restarts threads.
#pragma omp parallel num_threads(thread_count())
  {
    const FloatModeScope float_mode;
    const ThreadScope no_nesting(1);
#pragma omp for schedule(guided) nowait
    for (int index = 0; index < count; ++index) {
      try {
        task(index);
      } catch (...) {
        const std::lock_guard lock(failure_mutex);
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace tvdenoise::runtime
