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

int whole_blocks(double rows) {
  return static_cast<int>(std::ceil(rows / kBlockSide)) * kBlockSide;
}

double fastest_rows(double row_samples, double halo) {
  const double lowest = std::max<double>(kLeastRowsPerHalo * halo, kBlockSide);
  const double ample = kAmpleSamples / row_samples;
  return std::max(lowest, lowest > ample
                              ? std::min(kUncachedRowsPerHalo * halo, kUncachedSamples / row_samples)
                              : std::clamp(kAmpleRowsPerHalo * halo, kLeastSamples / row_samples, ample));
}

/// Earlier stages run ahead by the margins of all later ones, so those below add up.
StageNeeds combined_needs(const std::vector<StageNeeds>& stages) {
  StageNeeds all;
  for (const StageNeeds& stage : stages) {
    all.above = std::max(all.above, stage.above);
    all.below += stage.below;
    all.bytes_per_pixel += stage.bytes_per_pixel;
    all.least_extra_per_pixel += stage.least_extra_per_pixel;
    all.most_extra_per_pixel += stage.most_extra_per_pixel;
    all.fixed_bytes += stage.fixed_bytes;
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

StripPlan plan_strips(cv::Size size, int channels, const std::vector<StageNeeds>& stages,
                      std::optional<MemoryBudget> budget) {
  const StageNeeds all = combined_needs(stages);
  const double working =
      (budget ? static_cast<double>(budget->total) - static_cast<double>(budget->images) - kFixedBytes
              : kDefaultWorkingBytes) -
      all.fixed_bytes;
  const double columns = size.width + 2.0 * kBlockSide;
  const int halo = std::ranges::max(stages, {}, &StageNeeds::below).below;

  // Strips are sized for the most that a picture can need. Where even the lowest strip has no room for that,
  // it may still have room for what this one needs.
  const int least_rows = std::max(kBlockSide, whole_blocks(halo / 2.0));
  const double fastest = fastest_rows(channels * columns, halo);
  const double fitting = (working / columns - all.above * all.bytes_per_pixel) /
                         (all.bytes_per_pixel + all.most_extra_per_pixel);
  StripPlan plan{size.height};
  if (size.height > std::min(fitting, fastest + 2 * all.below)) {
    const int most_rows =
        std::max(least_rows,
                 static_cast<int>(std::clamp(fitting - all.below, 0.0, fastest)) / kBlockSide * kBlockSide);
    plan.rows = whole_blocks(size.height / std::ceil(static_cast<double>(size.height) / most_rows));
  }
  if (!budget) return plan;

  const auto pixels = [&](double own_rows) {
    return columns * (std::min<double>(size.height, own_rows + all.below) + all.above);
  };
  const auto total = static_cast<double>(budget->total);
  const double least = pixels(least_rows) * (all.bytes_per_pixel + all.least_extra_per_pixel);
  if (working < least) throw too_small_a_budget(total, total - working + least);
  plan.extra_bytes =
      static_cast<std::size_t>(std::max(0.0, working - pixels(plan.rows) * all.bytes_per_pixel));
  return plan;
}

}  // namespace tvdenoise::imaging
