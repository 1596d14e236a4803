#pragma once

#include "imaging/priors/prior.hpp"

namespace tvdenoise::imaging {

/// Solves a volume whose planes are not coupled: each is an image. Tetrahedra would leave those rough. Every
/// solve starts cold.
class PlanewisePrior final : public Prior {
 public:
  using Prior::Prior;

  [[nodiscard]] StageNeeds needs() const override;
  Planes denoise(const PriorInput& whole, const Reporter& report) override;
  Planes denoise_strip(const Strip& strip, const PriorInput& input, const Reporter& report) override;
  [[nodiscard]] PriorOutcome outcome() const override { return outcome_; }

 private:
  [[nodiscard]] std::unique_ptr<Prior> prior_of_plane() const;
  Planes solve_planes(const PriorInput& input, bool certify, const Reporter& report);

  PriorOutcome outcome_;
};

}  // namespace tvdenoise::imaging
