#pragma once

#include "imaging/priors/prior.hpp"

namespace tvdenoise::imaging {

/// Tetrahedra cannot follow a jump from one voxel to the next without waves beside it, of about a fiftieth of
/// its height. Beside an object thousands of sigmas high, those dwarf the noise. But in the model g - u is
/// the divergence of a bounded field over alpha. So where its local RMS exceeds what such a field can give,
/// it is scaled down, and the more so the larger it is. Elsewhere nothing changes.
///
/// `means` are those of u on the input's first planes.
void damp_ringing(const PriorInput& input, const solvers::Model& model, const Planes& means);

}  // namespace tvdenoise::imaging
