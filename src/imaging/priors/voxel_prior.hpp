#pragma once

#include <optional>

#include "imaging/priors/prior.hpp"
#include "solvers/splitting/voxel/voxel_solver.hpp"

namespace tvdenoise::imaging {

/// Solves on tetrahedra, a strip in blocks of whole rows. A block takes over the values and the fluxes on its
/// walls with the blocks before it, and looks past its own end in planes and in rows. So the blocks'
/// functions and dual fields join into one of each, and their gaps add up to a certificate for the whole
/// volume.
class VoxelPrior final : public Prior {
 public:
  using Prior::Prior;

  [[nodiscard]] StageNeeds needs() const override;
  Planes denoise(const PriorInput& whole, const Reporter& report) override;
  Planes denoise_strip(const Strip& strip, const PriorInput& input, const Reporter& report) override;
  [[nodiscard]] PriorOutcome outcome() const override;

 private:
  /// No mean of the minimiser lies further from the data than this.
  [[nodiscard]] double farthest_from_data() const;
  [[nodiscard]] bool data_will_do() const { return farthest_from_data() <= parameters.tolerance; }
  /// The fewest and the most rows by which a block moves on.
  [[nodiscard]] cv::Range block_rows() const;
  /// For each plane of a block that moves on by so many rows.
  [[nodiscard]] double block_bytes(int rows) const;

  std::optional<solvers::voxel::VoxelSolver> whole_;
  solvers::SolveOutcome outcome_;
  solvers::GapSums gap_;
  cv::Mat wall_;  // before the next strip
};

}  // namespace tvdenoise::imaging
