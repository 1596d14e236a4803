#pragma once

#include "tvdenoise/stack.hpp"

namespace tvdenoise::imaging {

/// Which members of a stack show the same detail under different noise.
enum class Sharing {
  none,
  neighbours,  ///< As in a video, but also in the planes of a volume.
  all,         ///< Distant ones too: a movie of a still scene, a spectral cube, repeats.
};

/// From the middles of at most five planes. The members are those of denoise_jointly(); colour is not taken
/// apart. Members that cannot be compared share nothing.
Sharing find_sharing(const Stack& stack, int depth, const Options& options);

}  // namespace tvdenoise::imaging
