#include "imaging/strips/strip_plan.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "mesh/bisection_tree.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise::imaging {
namespace {

using mesh::kBlockSide;

constexpr double kMebibyte = 1 << 20;
constexpr double kFixedBytes = 8 * kMebibyte;
/// Tall strips lose the cache and touch more memory; low ones spend too much on their halos. The first pair
/// is the least that is fast, and the second what a strip may grow to for its halo's sake.
constexpr double kLeastSamples = 1.5e5;
constexpr int kLeastRowsPerHalo = 5;
constexpr double kAmpleSamples = 1.2e6;
constexpr int kAmpleRowsPerHalo = 20;
/// Where even the lowest strip is more than ample, the cache is lost anyway. It then grows to these, which
/// saves about a fifteenth of the time.
constexpr double kUncachedSamples = 6e6;
constexpr int kUncachedRowsPerHalo = 10;
constexpr double kDefaultWorkingBytes = 768 * kMebibyte;

/// A volume's strips are out of the cache however thin, so they fill that memory. Large planes get more, so
/// that halos do not take most of the solve's time: strips of two halos, and this many times its least
/// scratch, which is for blocks of about five.
constexpr int kLeastPlanesPerHalo = 2;
constexpr double kFairOverLeastScratch = 4;

double fastest_rows(double row_samples, double halo) {
  const double lowest = std::max<double>(kLeastRowsPerHalo * halo, kBlockSide);
  const double ample = kAmpleSamples / row_samples;
  return std::max(lowest, lowest > ample
                              ? std::min(kUncachedRowsPerHalo * halo, kUncachedSamples / row_samples)
                              : std::clamp(kAmpleRowsPerHalo * halo, kLeastSamples / row_samples, ample));
}

/// Earlier stages run ahead by the margins of all later ones, so those below add up. The stages take turns,
/// so their scratch does not.
StageNeeds combined_needs(const std::vector<std::vector<StageNeeds>>& pipelines) {
  StageNeeds all;
  for (const std::vector<StageNeeds>& stages : pipelines) {
    int below = 0;
    for (const StageNeeds& stage : stages) {
      all.above = std::max(all.above, stage.above);
      all.below = std::max(all.below, below += stage.below);
      all.granule = std::max(all.granule, stage.granule);
      all.bytes_per_sample += stage.bytes_per_sample;
      all.least_scratch_per_sample = std::max(all.least_scratch_per_sample, stage.least_scratch_per_sample);
      all.most_scratch_per_sample = std::max(all.most_scratch_per_sample, stage.most_scratch_per_sample);
      all.fixed_bytes += stage.fixed_bytes;
    }
  }
  return all;
}

}  // namespace

MemoryBudgetTooSmall too_small_a_budget(double total, double needed) {
  return {"a memory budget of " + std::to_string(std::lround(total / kMebibyte)) +
              " MiB is too small for this image at this alpha; it needs at least " +
              std::to_string(std::lround(std::ceil(needed / kMebibyte))) + " MiB",
          static_cast<std::size_t>(std::ceil(needed))};
}

StripPlan plan_strips(const Grid& grid, int channels, const std::vector<std::vector<StageNeeds>>& pipelines,
                      std::optional<MemoryBudget> budget) {
  const StageNeeds all = combined_needs(pipelines);
  const bool volume = grid.axes == 3;
  const double working =
      (budget ? static_cast<double>(budget->total) - static_cast<double>(budget->images) - kFixedBytes
              : kDefaultWorkingBytes) -
      all.fixed_bytes;
  const double slice = volume ? grid.plane().area() : grid.size[2] + 2.0 * kBlockSide;
  const int halo = std::ranges::max(pipelines.front(), {}, &StageNeeds::below).below;
  const auto whole_granules = [&](double slices) {
    return static_cast<int>(std::ceil(slices / all.granule)) * all.granule;
  };
  const auto fitting_in = [&](double bytes, double scratch) {
    return (bytes / slice - all.above * all.bytes_per_sample) / (all.bytes_per_sample + scratch);
  };

  // An image's strips are sized for the most scratch that a stage can use. Where even the lowest strip has no
  // room for that, it may still have room for what this picture needs.
  const int least = whole_granules(std::max(1.0, halo / 2.0));
  const StageNeeds solve = std::ranges::max(pipelines.front(), {}, &StageNeeds::most_scratch_per_sample);
  const double fair =
      std::min(kFairOverLeastScratch * solve.least_scratch_per_sample, solve.most_scratch_per_sample);
  const double fastest = volume ? std::max<double>(std::max(kLeastPlanesPerHalo * solve.below, halo),
                                                   fitting_in(kDefaultWorkingBytes, fair) - all.below)
                                : fastest_rows(channels * slice, halo);
  const double fitting = volume && !budget ? HUGE_VAL : fitting_in(working, all.most_scratch_per_sample);
  StripPlan plan{grid.slices()};
  if (grid.slices() > std::min(fitting, fastest + (volume ? 1 : 2) * all.below)) {
    const int most = std::max(
        least, static_cast<int>(std::clamp(fitting - all.below, 0.0, fastest)) / all.granule * all.granule);
    plan.slices = whole_granules(grid.slices() / std::ceil(static_cast<double>(grid.slices()) / most));
  }

  const auto samples = [&](double own) {
    return slice * (std::min<double>(grid.slices(), own + all.below) + all.above);
  };
  double scratch = working - samples(plan.slices) * all.bytes_per_sample;
  if (budget) {
    const auto total = static_cast<double>(budget->total);
    const double needed = samples(least) * (all.bytes_per_sample + all.least_scratch_per_sample);
    if (working < needed) throw too_small_a_budget(total, total - working + needed);
  } else if (volume) {
    const double planes = std::min(grid.slices(), plan.slices + solve.below);
    scratch = std::max(scratch, slice * planes * fair);
  } else {
    return plan;
  }
  plan.scratch_bytes = static_cast<std::size_t>(std::max(0.0, scratch));
  return plan;
}

}  // namespace tvdenoise::imaging
