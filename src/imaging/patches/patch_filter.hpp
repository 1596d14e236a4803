#pragma once

#include <cstddef>
#include <functional>

#include "imaging/patches/pass_sums.hpp"
#include "imaging/planes/layer.hpp"

namespace tvdenoise::imaging {

/// Filters groups of similar patches, guided by the total-variation result; see docs/texture.md. Where there
/// is no noise, or no room for a group of patches, the result is the guide.
///
/// It takes a field in overlapping parts. Each pass runs ahead of the next, and carries on what its groups
/// add to later slices, so no group is filtered twice.
class PatchFilter {
 public:
  /// A volume is filtered in cubes, unless its `planes_apart` or it is too thin for groups of them.
  explicit PatchFilter(const Grid& grid, bool planes_apart = false);

  /// How far a sample of the result depends on the input, along the first axis.
  [[nodiscard]] int reach() const;
  /// Of the grids that it lays over the field.
  [[nodiscard]] int period() const;

  /// `part` starts with the slice `first`, which is the first that is not finished. Returns the result from
  /// there up to reach() before the part's end, or to the end of the field.
  ///
  /// `progress` is called often, on this thread, with the share that is done; it cancels by throwing.
  Planes advance(const PatchProblem& part, int first, const std::function<void(double)>& progress = {});

 private:
  struct PassState {
    const patches::Pass* pass;
    patches::PassSums carried{Planes{}};
    int top = 0;  ///< The first slice that it has not finished.
    Layer result{};
  };

  Planes advance_pass(PassState& state, const PatchProblem& problem, const Planes& estimate,
                      const std::function<void(double)>& progress) const;

  Grid grid_;
  std::vector<PassState> passes_;
};

}  // namespace tvdenoise::imaging
