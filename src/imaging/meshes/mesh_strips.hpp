#pragma once

#include <cstdint>

#include "imaging/meshes/seam_fade.hpp"
#include "imaging/meshes/strip_solver.hpp"

namespace tvdenoise::imaging {

/// Solves on graded or adaptive meshes, and averages over as many shifts of their blocks as the effort says.
/// A shifted mesh's seams lie above the strip's, by less than a block; the data must reach up to there.
class MeshStripSolver final : public StripSolver {
 public:
  MeshStripSolver(const Parameters& parameters, int image_rows);

  FinishedRows solve(const Strip& strip, const StripData& data, const Reporter& report,
                     MeshRecord* record) override;

 private:
  struct MeshSeam {
    std::vector<std::uint8_t> vertices;
    solvers::Seam solution;
    SeamFade fade;
  };

  /// Zeros, but for the rows that the last strip left unfinished.
  [[nodiscard]] Planes start_sums(cv::Size size) const;
  /// Adds one mesh's share to `sums`.
  void solve_shifted(int number, const Strip& strip, const StripData& data, const Planes& detail,
                     const Reporter& report, MeshRecord* record, FinishedRows& sums);

  Parameters parameters_;
  int image_rows_;
  std::vector<MeshSeam> seams_;
  Planes unfinished_;  // the last strip's lowest rows, which only some meshes have reached
};

}  // namespace tvdenoise::imaging
