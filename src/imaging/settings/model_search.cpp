#include "imaging/settings/model_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tvdenoise::imaging {
namespace {

/// Alpha is sought within a factor of five of the typical one, and the chroma weight within about two.
constexpr double kSearchStep = 1.5;
constexpr int kMostAlphaSteps = 4;
constexpr int kMostChromaSteps = 2;

struct Minimum {
  double factor;
  double risk;
};

/// The factor, within `most_steps` of kSearchStep either way, that minimises `risk`. Walks downhill from 1,
/// where the risk is known, and takes the vertex of the parabola through the last three steps.
Minimum least_risky_factor(int most_steps, double risk_at_one, const std::function<double(double)>& risk) {
  const auto factor = [](double step) { return std::pow(kSearchStep, step); };
  double behind = risk_at_one;
  double here = risk(factor(-1));
  const int direction = here < behind ? -1 : 1;
  if (direction > 0) std::swap(behind, here);
  int step = std::min(direction, 0);
  for (; std::abs(step) < most_steps; step += direction) {
    const double ahead = risk(factor(step + direction));
    if (ahead > here) {
      const double vertex = (behind - ahead) / (2 * (behind - 2 * here + ahead));
      return {factor(step + direction * vertex), here - (behind - ahead) * vertex / 4};
    }
    behind = std::exchange(here, ahead);
  }
  return {factor(step), here};
}

}  // namespace

double fidelity_for_gradients(const Grid& grid, double coupling) {
  double gradients = 0;
  for (int axis = 0; axis < 3; ++axis)
    gradients += grid.size[axis] > 1 ? (axis == 0 ? coupling : 1) / grid.spacing[axis] : 0;
  return grid.axes == 3 ? std::max(gradients, 1.0) / 2 : 1;
}

ModelSearch::ModelSearch(const Grid& grid, const std::vector<Crop>& crops, const ResolvedNoise& noise,
                         const ModelChoice& start, const Reporter& report)
    : estimate(grid, crops, noise, start.coupling),
      best(start),
      grid_(grid),
      crops_(crops),
      noise_(noise),
      report_(report),
      least_(risk(start)) {}

double ModelSearch::risk(const ModelChoice& trial) {
  constexpr double kUsualTrials = 8;
  report_(++trials_ / kUsualTrials);
  return estimate.solve(trial);
}

bool ModelSearch::offer(const ModelChoice& trial) {
  const double of_trial = risk(trial);
  if (!(of_trial < least_)) return false;
  best = trial;
  least_ = of_trial;
  return true;
}

void ModelSearch::scale(double ModelChoice::*setting, int most_steps) {
  const Minimum minimum = least_risky_factor(most_steps, least_, [&](double factor) {
    ModelChoice trial = best;
    trial.*setting *= factor;
    return risk(trial);
  });
  best.*setting *= minimum.factor;
  least_ = minimum.risk;
}

void ModelSearch::search_alpha() {
  scale(&ModelChoice::alpha, kMostAlphaSteps);
}

void ModelSearch::search_chroma_weight() {
  scale(&ModelChoice::chroma_weight, kMostChromaSteps);
}

// Planes that share little do better apart.
void ModelSearch::search_coupling() {
  for (const double coupling : {0.3, 0.0}) {
    ModelChoice trial = best;
    trial.alpha *= fidelity_for_gradients(grid_, coupling) / fidelity_for_gradients(grid_, best.coupling);
    trial.coupling = coupling;
    RiskEstimate before = std::exchange(estimate, RiskEstimate(grid_, crops_, noise_, coupling));
    if (offer(trial)) continue;
    estimate = std::move(before);
    return;
  }
}

// A trend and a light blur both take the steps out of slopes, so a trend must beat the blur that a blend has.
void ModelSearch::search_trend(bool blends) {
  // What is left without a trend bears a lower alpha, by this factor a step.
  constexpr double kAlphaPerStep = 0.92;
  const auto gain = [&] { return blends ? estimate.gain_from(kCandidates[kLightBlurCandidate]) : 0; };
  least_ = risk(best);
  double least_with_blur = least_ - gain();
  for (const double trend : {0.5, 1.0}) {
    if (trend <= best.trend) continue;
    ModelChoice trial = best;
    trial.trend = trend;
    trial.alpha *= kAlphaPerStep;
    const double alone = risk(trial);
    const double with_blur = alone - gain();
    if (!(with_blur < least_with_blur)) return;
    best = trial;
    least_ = alone;
    least_with_blur = with_blur;
  }
  search_alpha();
}

// In a volume, edge weights keep the contrast of grains and pores, and roughen soft tissue.
void ModelSearch::search_edge_weight() {
  const ModelChoice first = best;
  // The least is not 0, so that the chosen settings spare outliers as the choice did.
  for (const double edge_weight : {6.0, 1.0, 0.1}) {
    ModelChoice trial = first;
    trial.edge_weight = edge_weight;
    trial.alpha *= estimate.mean_weight(edge_weight) / estimate.mean_weight(first.edge_weight);
    // If a higher one does not help, lower ones are tried while they do.
    if (offer(trial) == (edge_weight > first.edge_weight)) break;
  }
  if (best.edge_weight != first.edge_weight) search_alpha();
}

}  // namespace tvdenoise::imaging
