#pragma once

#include "imaging/priors/mesh_record.hpp"
#include "imaging/priors/prior.hpp"
#include "solvers/splitting/certificate.hpp"

// An image is solved in strips of whole rows, from the top down. Each strip takes the flux through its top
// from the one above, and looks some rows past its own bottom. So the strips' dual fields join into one, and
// their gaps add up to a certificate for the whole image. A small image is a single strip.

namespace tvdenoise::imaging {

/// What adds up over the strips, for one of the meshes whose results are averaged.
struct MeshTally {
  solvers::GapSums gap{};
  double faded = 0;  ///< The sum of squares of what SeamFade has changed.
  std::size_t triangles = 0;
  int iterations = 0;
  bool converged = true;

  void add(const solvers::SolveOutcome& outcome) {
    iterations = std::max(iterations, outcome.iterations);
    converged = converged && outcome.converged;
  }
};

/// What the solves on the pixel mesh and on refined meshes share.
class TrianglePrior : public Prior {
 public:
  TrianglePrior(const Parameters& given, SolveRecords records) : Prior(given), records_(records) {}

  [[nodiscard]] PriorOutcome outcome() const final;

 protected:
  /// The margins of a solve whose halo is a multiple of `step`.
  [[nodiscard]] StageNeeds margins(int step) const;
  /// Of all the input's rows; empty if nothing needs it. The record gets the strip's.
  cv::Mat find_jump_set(const Strip& strip, const PriorInput& input) const;

  SolveRecords records_;
  std::vector<MeshTally> tallies_;

 private:
  [[nodiscard]] bool needs_jump_set() const {
    return records_.jump_set != nullptr || parameters.mesh != MeshKind::uniform;
  }
};

}  // namespace tvdenoise::imaging
