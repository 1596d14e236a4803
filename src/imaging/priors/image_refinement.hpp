#pragma once

#include "imaging/priors/image_marking.hpp"
#include "imaging/priors/meshed_region.hpp"
#include "imaging/priors/triangle_prior.hpp"

namespace tvdenoise::imaging {

struct RefinementOutcome {
  solvers::SolveOutcome solve;
  runtime::Array<float> indicators;  ///< On the final mesh, if asked for.
};

/// Solves on the mesh of the closed `splits`, and for an adaptive mesh goes on refining both.
RefinementOutcome solve_and_refine(MeshedRegion& region, mesh::SplitMap& splits, const ImageDetail& detail,
                                   const Parameters& parameters, const Reporter& report,
                                   bool wants_indicators);

}  // namespace tvdenoise::imaging
