#include "solvers/splitting.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace tvdenoise::solvers {
double tune(const char* name, double value) {
  const char* e = getenv(name);
  return e ? atof(e) : value;
}
namespace {

constexpr int kSweepsPerCheck = 4;
constexpr int kSweepOffset = 3;

}  // namespace

double Model::weakest_alpha() const {
  return alpha / *std::max_element(channel_weight.begin(), channel_weight.begin() + channels);
}

TriangleRun Model::run() const {
  TriangleRun run{};
  run.channels = channels;
  run.alpha = static_cast<float>(alpha);
  for (int c = 0; c < channels; ++c) run.share[c] = 1 / (channel_weight[c] * channel_weight[c]);
  return run;
}

float initial_impedance(double alpha, float leg) {
  // A triangle with leg h is a unit one with fidelity alpha h. The constant holds the step at the data's
  // scale when the fidelity is weak.
  static const float a = tune("ZA", 2.4), b = tune("ZB", 2);
  return a / (leg * (static_cast<float>(alpha) * leg + b));
}

float step_scale(double alpha, int sweep) {
  // With a strong fidelity the start is far off, measured in 1 / alpha; the first step closes that fastest.
  const int held = static_cast<int>(std::clamp(std::log2(alpha / 20), 0.0, 24.0));
  return static_cast<float>(kSweepOffset) / static_cast<float>(kSweepOffset + std::max(0, sweep - held));
}

SolveOutcome iterate(const StoppingRule& rule, const std::function<double(int, int)>& advance) {
  // The error is taken to fall like (sweeps + offset)^-kDecay, so the last change tells what is left.
  static const double kDecay = tune("DECAY", 1.7);
  int done = 0;
  while (done < rule.max_iterations) {
    const int sweeps = std::min(kSweepsPerCheck, rule.max_iterations - done);
    const double change = std::sqrt(advance(done, sweeps));
    const double fall = std::pow(1 + static_cast<double>(sweeps) / (done + kSweepOffset), kDecay);
    const double estimate = change / (fall - 1);
    const bool first = done == 0;
    done += sweeps;
    if (!first && estimate <= rule.tolerance) return {done, true};
    if (rule.checkpoint) rule.checkpoint(first ? 0 : std::pow(rule.tolerance / estimate, 1 / kDecay));
  }
  return {done, false};
}

}  // namespace tvdenoise::solvers
