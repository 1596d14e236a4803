#pragma once

#include <optional>

#include "imaging/priors/seam_fade.hpp"
#include "imaging/priors/triangle_prior.hpp"
#include "solvers/splitting/pixel/pixel_solver.hpp"

namespace tvdenoise::imaging {

/// Solves on the uniform mesh.
class PixelPrior final : public TrianglePrior {
 public:
  using TrianglePrior::TrianglePrior;

  [[nodiscard]] StageNeeds needs() const override;
  Planes denoise(const PriorInput& whole, const Reporter& report) override;
  Planes denoise_strip(const Strip& strip, const PriorInput& input, const Reporter& report) override;

 private:
  std::optional<solvers::PixelSolver> whole_;
  solvers::Seam seam_;
  SeamFade fade_;
};

}  // namespace tvdenoise::imaging
