#pragma once

#include "benchmarks/study.hpp"

namespace tvdenoise::benchmarks {

/// Red-green-blue refinement of the unit square towards its side x = 0.
StudyResult run_square_study(const Study& study, const StudyObserver& observer);

}  // namespace tvdenoise::benchmarks
