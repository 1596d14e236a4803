#pragma once

#include "benchmarks/study.hpp"

namespace tvdenoise::benchmarks {

/// The two-dimensional examples on uniform, graded or adaptive meshes.
StudyResult run_disc_study(const Study& study, const StudyObserver& observer);

}  // namespace tvdenoise::benchmarks
