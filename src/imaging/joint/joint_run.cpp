#include "imaging/joint/joint_run.hpp"

#include <cmath>
#include <string>

#include "imaging/joint/plan.hpp"
#include "imaging/joint/window.hpp"

namespace tvdenoise::imaging {
namespace {

/// Beyond this, little is gained, and rare events are harder to find. A stack of up to twice as many, such as
/// a spectral cube, stays whole.
constexpr int kUsualJointWindow = 128;
constexpr int kShortJointWindow = 32;
constexpr int kShortestJointWindow = 4;

/// From the earlier window's result at the start of an overlap to the later one's at its end.
void fade_in(const std::vector<Planes>& earlier, double share, std::vector<Planes>& later) {
  for (std::size_t problem = 0; problem < later.size(); ++problem) {
    for (std::size_t c = 0; c < later[problem].size(); ++c)
      cv::addWeighted(earlier[problem][c], 1 - share, later[problem][c], share, 0, later[problem][c]);
  }
}

}  // namespace

JointOutcome denoise_jointly(const Stack& source, int depth, const joint::PlaneSink& write,
                             const Options& options, std::size_t held_bytes, const Reporter& report) {
  using namespace joint;
  MemberStack stack(source, depth, options);
  const int count = stack.members();
  const WindowPlan plan = plan_windows(stack, count <= 2 * kUsualJointWindow ? count : kUsualJointWindow,
                                       kShortestJointWindow, options, held_bytes);
  const int most = plan.length;
  const int overlap = (most + 7) / 8;
  const int windows = count <= most ? 1 : 1 + (count - overlap - 1) / (most - overlap);
  const auto start_of = [&](int window) {
    return static_cast<int>(std::int64_t{count - overlap} * window / windows);
  };

  JointOutcome outcome = start_outcome(stack, plan);
  if (most < std::min(count, kShortJointWindow)) {
    outcome.summary.advice.push_back(
        {"only " + std::to_string(most) + " of the " + std::to_string(count) +
             " fit in memory together, and more at a time would come out cleaner",
         "max_memory"});
  }
  HeldMembers held;
  std::vector<std::vector<Planes>>
      waiting;  // the last window's results in the overlap, by member and problem
  double removed = 0;
  for (int w = 0; w < windows; ++w) {
    const Reporter of_window = nth_part(report, w, windows);
    const int begin = start_of(w), length = start_of(w + 1) + overlap - begin;
    while (std::ssize(held) < length) {
      held.push_back(stack.read(begin + static_cast<int>(held.size())));
      of_window(0.1 * static_cast<double>(held.size()) / length);
    }
    std::vector<std::vector<Planes>> results(length);
    for (int problem = 0; problem < stack.problems(); ++problem) {
      const Reporter part = nth_part(of_window.part(0.1, 0.95), problem, stack.problems());
      const Window window(of_problem(held, problem), depth, part.part(0, 0.15));
      if (w == 0) describe_input(held[length / 2][problem], depth, window.sigma(), outcome.summary);
      std::vector<Planes> done = window.denoise(window.prior(plan.solve_bytes), outcome, part.part(0.15, 1));
      for (int t = 0; t < length; ++t) results[t].push_back(std::move(done[t]));
    }
    for (int t = 0; t < std::ssize(waiting); ++t) fade_in(waiting[t], (t + 1.0) / (overlap + 1), results[t]);
    const int finished = w + 1 == windows ? length : length - overlap;
    waiting.assign(results.begin() + finished, results.end());
    for (int t = 0; t < finished; ++t) {
      of_window(0.95 + 0.05 * t / finished);
      removed += stack.write(begin + t, held.front(), results[t], write);
      held.pop_front();
    }
  }
  outcome.summary.removed = std::sqrt(removed / static_cast<double>(stack.samples()) / count);
  report(1);
  return outcome;
}

}  // namespace tvdenoise::imaging
