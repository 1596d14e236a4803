#include <cmath>
#include <span>

#include "imaging/joint/fusion.hpp"
#include "imaging/joint/plan.hpp"
#include "imaging/joint/window.hpp"

namespace tvdenoise::imaging {
namespace joint {
namespace {

/// One problem of the first frame, and what the frames so far tell of it.
struct MergedProblem {
  Member first;
  Estimate estimate;
  PicturePrior prior;

  void add(std::span<const Member> frames, const Reporter& report) {
    for (std::size_t t = 0; t < frames.size(); ++t) {
      estimate.fuse(Estimate(frames[t], 1).moved_onto(estimate));
      report(static_cast<double>(t + 1) / static_cast<double>(frames.size()));
    }
  }

  Planes finish(Summary& summary, const Reporter& report) {
    estimate.take_mean_brightness();
    first.planes = estimate.planes();
    Planes result = estimate.denoised(prior, report);
    restore_total(first, result);
    summary.include(prior.solves());
    return result;
  }
};

}  // namespace
}  // namespace joint

JointOutcome merge_planes(const Stack& source, cv::Mat& output, const Options& options,
                          std::size_t held_bytes, const Reporter& report) {
  using namespace joint;
  if (source.planes == 1) throw Error("there is nothing to merge: the input is a single plane");
  MemberStack stack(source, 1, options);
  const int count = stack.members();
  const int problems = stack.problems();
  // Frames are held together only for measuring their noise. The first stays, with its estimate and its
  // variance.
  constexpr int kFramesForNoise = 16;
  const WindowPlan plan =
      plan_windows(stack, std::min(count, kFramesForNoise), 1, options, held_bytes + 16 * stack.samples());
  JointOutcome outcome = start_outcome(stack, plan);
  outcome.followed_motion = true;

  std::vector<std::optional<MergedProblem>> merged(problems);  // nothing where the first frame has no noise
  std::vector<StoredMember> first;
  const int windows = (count + plan.length - 1) / plan.length;
  for (int w = 0, next = 0; w < windows; ++w) {
    const Reporter of_window = nth_part(report.part(0, 0.8), w, windows);
    HeldMembers held;
    for (; next < std::int64_t{count} * (w + 1) / windows; ++next) {
      held.push_back(stack.read(next));
      of_window(0);
    }
    if (w == 0) first = held.front();
    for (int problem = 0; problem < problems; ++problem) {
      const Reporter part = nth_part(of_window, problem, problems);
      const Window window(of_problem(held, problem), 1, part.part(0, 0.3));
      const std::span<const Member> frames = window.members();
      std::optional<MergedProblem>& sum = merged[problem];
      if (w == 0) describe_input(first[problem], 1, window.sigma(), outcome.summary);
      if (w == 0 && window.takes_part(0)) sum = {frames[0], {frames[0], 1}, window.prior(plan.solve_bytes)};
      if (sum) sum->add(frames.subspan(w == 0 ? 1 : 0), part.part(0.3, 1));
    }
  }

  std::vector<Planes> results;
  double worth = 1;
  for (int problem = 0; problem < problems; ++problem) {
    std::optional<MergedProblem>& sum = merged[problem];
    if (sum) worth = std::max(worth, sum->estimate.worth());
    results.push_back(sum ? sum->finish(outcome.summary, nth_part(report.part(0.8, 1), problem, problems))
                          : first[problem].member.planes);
  }
  constexpr double kLeastWorth = 1.25;
  if (worth < kLeastWorth) {
    outcome.summary.warnings.push_back(
        {"the other frames added next to nothing to the first: they are unlike it, or copies of it, or it "
         "shows no noise",
         ""});
  }
  const double removed =
      stack.write(0, first, results, [&](std::size_t, const cv::Mat& plane) { output = plane; });
  outcome.summary.removed = std::sqrt(removed / static_cast<double>(stack.samples()));
  report(1);
  return outcome;
}

}  // namespace tvdenoise::imaging
