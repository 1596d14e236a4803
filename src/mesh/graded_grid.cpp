#include "mesh/graded_grid.hpp"

#include <cmath>

namespace tvdenoise::mesh {

std::vector<double> graded_grid(int intervals_per_half, double beta) {
  std::vector<double> points;
  for (int j = -intervals_per_half; j <= intervals_per_half; ++j) {
    const double uniform = static_cast<double>(j) / intervals_per_half;
    points.push_back(std::copysign(std::pow(std::abs(uniform), beta), uniform));
  }
  return points;
}

}  // namespace tvdenoise::mesh
