#include "fem/side_field.hpp"

#include <algorithm>

namespace tvdenoise::fem {

SidePair piecewise_constant_pair(const mesh::IsoscelesMesh& mesh, const runtime::Array<float>& means,
                                 int channels) {
  SidePair pair{{mesh, channels}, {mesh, channels}};
  for (int c = 0; c < channels; ++c) {
    for (int side = 0; side < 3; ++side) {
      std::copy_n(&means[c * mesh.size()], mesh.size(), pair.values[c] + mesh.slot(0, side));
    }
    std::fill_n(pair.fluxes[c], 3 * mesh.size(), 0.0F);
  }
  return pair;
}

}  // namespace tvdenoise::fem
