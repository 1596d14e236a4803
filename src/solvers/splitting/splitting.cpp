#include "solvers/splitting/splitting.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solvers/splitting/steps.hpp"

namespace tvdenoise::solvers {
namespace {

constexpr int kSweepsPerPass = 4;
/// Noise has settled by then. What still moves lies at edges that are hundreds of times higher.
constexpr int kSweepsBeforeFallback = 40;
/// Under a weaker fidelity, wide plateaus creep for longer than the changes say.
constexpr double kAlphaWithoutCreep = 14;

/// Before this many sweeps the changes say too little. Under a strong fidelity the start is far off, measured
/// in 1 / alpha, even if that is within the tolerance; under a weak one, plateaus drift before they seem to
/// move.
int least_sweeps(double alpha) {
  const double extra = std::max(2 * std::log2(alpha / 30), 4 * std::log2(8 / alpha));
  return 2 * kSweepsPerPass + static_cast<int>(std::clamp(extra, 0.0, 20.0));
}

/// How far Pi_h u moved over some sweeps. The first window's change is not known.
struct Window {
  int begin = 0;
  int end = 0;
  double change = 0;

  [[nodiscard]] double speed() const { return change / (end - begin); }
  /// Where a speed that falls by a power is about the mean one.
  [[nodiscard]] double middle() const {
    return std::sqrt(1.0 * (begin + kSweepOffset) * (end + kSweepOffset));
  }
};

/// Windows grow with the count, so that waves that swing to and fro are not mistaken for drift.
int window_length(int done) {
  return kSweepsPerPass * std::max(1, done / (3 * kSweepsPerPass));
}

/// The error falls like a power of the sweep count. Two windows give the power, and the last one the rest.
class ErrorLaw {
 public:
  ErrorLaw(const Window& earlier, const Window& last, double long_waves)
      : end_(last.end + kSweepOffset), power_(std::lerp(kUsualPower, kPowerOfLongWaves, long_waves)) {
    constexpr double kLeastPower = 0.7;
    constexpr double kMostPower = 2;
    if (last.change == 0) return;
    const double slowing =
        std::log(earlier.speed() / last.speed()) / std::log(last.middle() / earlier.middle());
    if (earlier.begin > 0) power_ = std::clamp(slowing - 1, kLeastPower, kMostPower);
    error_ = last.change / (std::pow(end_ / (last.begin + kSweepOffset), power_) - 1);
  }

  /// After the last window.
  [[nodiscard]] double error() const { return error_; }
  [[nodiscard]] double sweeps_to_reach(double error) const {
    return error_ == 0 ? 0 : std::ceil(end_ * std::pow(error_ / error, 1 / power_)) - kSweepOffset;
  }

 private:
  // Until two windows have been measured.
  static constexpr double kUsualPower = 1.7;
  static constexpr double kPowerOfLongWaves = 1;

  double end_;
  double power_;
  double error_ = 0;
};

/// The multiple of the tolerance that the law's error must reach. Early changes are mostly short waves that
/// are gone by the window's end, so the law is then too high by more than twice, unless plateaus creep.
double trusted_share(double alpha, int done) {
  constexpr double kEarlySweeps = 12;
  constexpr double kEarlyExcess = 0.6;  // leaves a photograph at about two thirds of the tolerance
  constexpr double kLeastShare = 0.7;
  constexpr double kSharePerAlpha = 0.07;
  const double for_plateaus =
      std::max(kLeastShare, 1 + kEarlyExcess - kSharePerAlpha * (kAlphaWithoutCreep - alpha));
  return std::min(for_plateaus, 1 + kEarlyExcess * std::min(1.0, kEarlySweeps / done));
}

}  // namespace

SweepRule SweepRule::for_coarser_mesh(double weakest_alpha) const {
  SweepRule coarse = *this;
  // The wider the plateaus, the slower the fine level is to mend what the coarse one leaves.
  constexpr double kAlphaForSameTolerance = 13;
  constexpr double kFactorPerAlpha = 0.2;
  constexpr double kLeastFactor = 0.35;  // below it, coarse sweeps cost more than they save
  constexpr double kMostFactor = 1.5;
  coarse.tolerance *=
      std::clamp(1 + kFactorPerAlpha * (weakest_alpha - kAlphaForSameTolerance), kLeastFactor, kMostFactor);
  if (checkpoint) coarse.checkpoint = [this](double /*done*/) { checkpoint(0); };
  return coarse;
}

SolveOutcome iterate(const Model& model, const SweepRule& rule, const Advance& advance) {
  const bool may_stop = rule.max_iterations > kSweepsPerPass;  // one window tells nothing
  const double least_alpha = model.alpha / std::max(1.0, model.heaviest_weight);
  const int had = rule.warm ? kSweepsPerPass : (least_alpha < kAlphaWithoutCreep ? 0 : rule.head_start);
  const int head_start = std::min(had, kSweepsPerPass - 1);
  const int least = rule.warm ? 0 : least_sweeps(model.alpha) - head_start;
  Window last;
  double progress = 0;
  for (int done = 0; done < rule.max_iterations;) {
    const int length = window_length(done) - (done == 0 ? head_start : 0);
    Window window{done, done + std::min(length, rule.max_iterations - done)};
    const Measure at_end = done == 0 ? Measure::first : Measure::again;
    while (done < window.end) {
      const int sweeps = std::min(kSweepsPerPass, window.end - done);
      window.change =
          std::sqrt(advance(done, sweeps, done + sweeps == window.end && may_stop ? at_end : Measure::none));
      done += sweeps;
      if (rule.checkpoint) rule.checkpoint(progress);
    }
    const Window earlier = std::exchange(last, window);
    if (window.begin == 0) continue;
    const ErrorLaw law(earlier, window, rule.long_waves);
    const double tolerance =
        std::max(rule.tolerance, done < kSweepsBeforeFallback ? 0 : rule.fallback_tolerance);
    const double share = trusted_share(least_alpha, done);
    const double needed = std::max<double>(law.sweeps_to_reach(share * tolerance), least);
    // The law is trusted for one more pass, which saves its measurement and the sweeps to the window's end.
    if (needed <= std::min(done + kSweepsPerPass, rule.max_iterations)) {
      const int rest = static_cast<int>(needed) - done;
      if (rest > 0) advance(done, rest, Measure::none);
      return {done + std::max(rest, 0), true};
    }
    progress = law.error() > 0 ? std::sqrt(rule.tolerance / law.error()) : 1;
  }
  return {rule.max_iterations, false};
}

}  // namespace tvdenoise::solvers
