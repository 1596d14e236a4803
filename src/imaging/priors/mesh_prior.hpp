#pragma once

#include <cstdint>
#include <deque>

#include "imaging/priors/meshed_region.hpp"
#include "imaging/priors/seam_fade.hpp"
#include "imaging/priors/triangle_prior.hpp"

namespace tvdenoise::imaging {

/// Solves on graded or adaptive meshes, and averages over as many shifts of their blocks as the effort says.
/// A shifted mesh's seams lie above the strip's, by less than a block; the data must reach up to there.
class MeshPrior final : public TrianglePrior {
 public:
  using TrianglePrior::TrianglePrior;

  [[nodiscard]] StageNeeds needs() const override;
  /// The meshes are those of the first call's data.
  Planes denoise(const PriorInput& whole, const Reporter& report) override;
  Planes denoise_strip(const Strip& strip, const PriorInput& input, const Reporter& report) override;

 private:
  struct MeshSeam {
    std::vector<std::uint8_t> vertices;
    solvers::Seam solution;
    SeamFade fade;
  };

  /// What places the triangles, for all the input's rows.
  struct Landmarks {
    cv::Mat jump_set;
    Planes detail;
  };

  [[nodiscard]] Landmarks find_landmarks(const Strip& strip, const PriorInput& input) const;
  /// Zeros, but for the rows that the last strip left unfinished.
  [[nodiscard]] Planes start_sums(int rows) const;
  /// Adds one mesh's share to `sums`, which start a block above the strip.
  void solve_shifted(int number, const Strip& strip, const PriorInput& input, const Landmarks& landmarks,
                     const Reporter& report, Planes& sums);

  std::deque<MeshedRegion> whole_;
  std::vector<MeshSeam> seams_;
  Planes unfinished_;  // the last strip's lowest rows, which only some meshes have reached
};

}  // namespace tvdenoise::imaging
