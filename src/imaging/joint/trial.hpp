#pragma once

#include "imaging/joint/picture_prior.hpp"

namespace tvdenoise::imaging::joint {

/// Whether components leave less error than averaging along the motion, on a sample of the members.
bool components_do_better(const Members& members, int depth, const PicturePrior& prior,
                          const Reporter& report);

}  // namespace tvdenoise::imaging::joint
