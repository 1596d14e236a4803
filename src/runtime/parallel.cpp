#include "runtime/parallel.hpp"

#include <omp.h>

#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "runtime/call_context.hpp"
#include "runtime/core_placement.hpp"
#include "runtime/cpu_quota.hpp"
#include "runtime/float_mode.hpp"

namespace tvdenoise::runtime {
namespace {

/// Stays awake for about as long as a task takes, then sleeps: on a crowded machine, virtual ones included,
/// the thread that is waited for may need this core.
template <class Number>
void await_change(const std::atomic<Number>& number, Number old) {
  constexpr std::chrono::microseconds kAwake(500);
  const auto bedtime = std::chrono::steady_clock::now() + kAwake;
  while (number == old && std::chrono::steady_clock::now() < bedtime) std::this_thread::yield();
  number.wait(old);
}

}  // namespace

/// The tasks of the current loop that one thread starts with. It takes them from the front, so that it meets
/// the same data in every loop; threads that have run out take them from the back.
class alignas(64) TaskShare {
 public:
  void assign(int begin, int end) { range_.store({begin, end}); }

  std::optional<int> take(bool own) {
    Range range = range_.load();
    while (range.begin < range.end) {
      const Range rest = own ? Range{range.begin + 1, range.end} : Range{range.begin, range.end - 1};
      if (range_.compare_exchange_weak(range, rest)) return own ? range.begin : rest.end;
    }
    return std::nullopt;
  }

 private:
  struct alignas(8) Range {
    std::int32_t begin;
    std::int32_t end;
  };

  std::atomic<Range> range_{{0, 0}};
};

class Team {
 public:
  explicit Team(int threads) : shares_(threads > 0 ? threads : default_thread_count()) {}

  [[nodiscard]] Arena* arena() const { return arena_; }

  [[nodiscard]] int size() const { return static_cast<int>(shares_.size()); }

  void lead_loop(int count, const std::function<void(int)>& task) {
    task_ = &task;
    lead_core_ = current_core();
    unfinished_ = count;
    const auto border = [&](int member) {
      return static_cast<int>((static_cast<long>(count) * member + size() - 1) / size());
    };
    for (int member = 0; member < size(); ++member)
      shares_[member].assign(border(member), border(member + 1));
    signal();
    work(0);
    for (int left = unfinished_; left > 0; left = unfinished_) await_change(unfinished_, left);
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

  void stand_by(int member) {
    for (unsigned seen = 0; !dismissed_; work(member)) {
      leave_core(lead_core_);
      await_change(signals_, seen);
      seen = signals_;
    }
  }

  void dismiss() {
    dismissed_ = true;
    signal();
  }

 private:
  void signal() {
    ++signals_;
    signals_.notify_all();
  }

  void work(int member) {
    for (int offset = 0; offset < size(); ++offset) {
      while (const std::optional<int> index = shares_[(member + offset) % size()].take(offset == 0)) {
        try {
          (*task_)(*index);
        } catch (...) {
          const std::lock_guard lock(failure_mutex_);
          failure_ = std::current_exception();
        }
        if (--unfinished_ == 0) unfinished_.notify_one();
      }
    }
  }

  Arena* arena_ = call_context.arena;
  std::vector<TaskShare> shares_;
  const std::function<void(int)>* task_ = nullptr;
  std::atomic<int> unfinished_ = 0;
  std::atomic<int> lead_core_ = current_core();
  std::atomic<unsigned> signals_ = 0;
  std::atomic<bool> dismissed_ = false;
  std::mutex failure_mutex_;
  std::exception_ptr failure_;
};

namespace {

/// How many threads the system will start beside this one, up to `wanted`. libgomp prints and exits if it is
/// refused one, so it is asked for no more than this.
int startable_threads(int wanted) {
  std::atomic<bool> counted = false;
  std::vector<std::jthread> started;
  try {
    while (std::ssize(started) < wanted) started.emplace_back([&] { counted.wait(false); });
  } catch (const std::exception&) {
    wanted = static_cast<int>(started.size()) / 2;  // leaves the work itself some of what is short
  }
  counted = true;
  counted.notify_all();
  return wanted;
}

}  // namespace

/// The members of a team other than its leader. They are an OpenMP team of their own, so that the leader
/// starts at once and never sleeps in a barrier. If OpenMP grants fewer, the rest's shares are taken like
/// those of late ones.
class Helpers {
 public:
  explicit Helpers(Team& team) : team_(team) {
    if (team.size() == 1) return;
    try {
      host_ = std::thread(&Helpers::host, this);
    } catch (const std::system_error&) {
      return;  // the leader takes all shares
    }
    std::this_thread::yield();  // lets a thread that started on this core move off it
  }

  ~Helpers() {
    team_.dismiss();
    if (host_.joinable()) host_.join();
  }

  Helpers(const Helpers&) = delete;
  Helpers& operator=(const Helpers&) = delete;

 private:
  void host() {
    use_all_places();
#pragma omp parallel num_threads(1 + startable_threads(team_.size() - 2))
    {
      use_all_places();
      const FloatModeScope float_mode;
      call_context.arena = team_.arena();
      team_.stand_by(1 + omp_get_thread_num());
      call_context.arena = nullptr;
    }
  }

  Team& team_;
  std::thread host_;
};

class LeadScope {
 public:
  explicit LeadScope(Team* team) : saved_(std::exchange(call_context.team, team)) {}
  ~LeadScope() { call_context.team = saved_; }
  LeadScope(const LeadScope&) = delete;
  LeadScope& operator=(const LeadScope&) = delete;

 private:
  Team* saved_;
};

int default_thread_count() {
  const int threads = omp_get_max_threads();
  const bool chosen = threads != omp_get_num_procs() || std::getenv("OMP_NUM_THREADS") != nullptr;
  return chosen ? threads : std::min(threads, cpu_quota().value_or(threads));
}

void with_team(int threads, const std::function<void()>& body) {
  Team team(threads);
  const Helpers helpers(team);
  const LeadScope lead(&team);
  const FloatModeScope float_mode;
  body();
}

int thread_count() {
  return call_context.team == nullptr ? 1 : call_context.team->size();
}

void parallel_for(int count, const std::function<void(int)>& task) {
  if (count <= 1 || thread_count() == 1) {
    for (int index = 0; index < count; ++index) task(index);
    return;
  }
  Team& team = *call_context.team;
  const LeadScope inside_loop(nullptr);
  team.lead_loop(count, task);
}

}  // namespace tvdenoise::runtime
