#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "imaging/strips/stage.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise::imaging {

struct MemoryBudget {
  std::size_t total = 0;
  std::size_t images = 0;  ///< The part that the input and the output take.
};

struct StripPlan {
  int slices = 0;  ///< By which each strip moves on.
  std::size_t scratch_bytes = SIZE_MAX;
};

/// Both are in bytes.
MemoryBudgetTooSmall too_small_a_budget(double total, double needed);

/// For pipelines that run in step, each given by its stages. Throws MemoryBudgetTooSmall.
StripPlan plan_strips(const Grid& grid, int channels, const std::vector<std::vector<StageNeeds>>& pipelines,
                      std::optional<MemoryBudget> budget);

}  // namespace tvdenoise::imaging
