#pragma once

#include "benchmarks/study.hpp"

namespace tvdenoise::benchmarks {

/// P1 elements for g = sign(x) on graded grids whose number of intervals doubles.
StudyResult run_sign_study(const Study& study, const StudyObserver& observer);

}  // namespace tvdenoise::benchmarks
