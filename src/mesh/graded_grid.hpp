#pragma once

#include <vector>

namespace tvdenoise::mesh {

/// The 2 J + 1 points +-(j / J)^beta of [-1, 1] in ascending order, with J = `intervals_per_half`.
std::vector<double> graded_grid(int intervals_per_half, double beta);

}  // namespace tvdenoise::mesh
