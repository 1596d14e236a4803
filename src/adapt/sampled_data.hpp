#pragma once

#include <functional>
#include <span>
#include <vector>

#include "mesh/triangulation.hpp"

namespace tvdenoise::adapt {

/// Gives one value for each point. It takes many at once, since a call into Python is slow.
using PointFunction = std::function<std::vector<double>(std::span<const mesh::Point>)>;

struct SampledData {
  std::vector<double> means;                 ///< Pi_h g
  std::vector<double> squared_oscillations;  ///< ||g - Pi_h g||_T^2
};

/// By the centroid rule on equal parts of each triangle. A rule of higher order gains nothing across a jump.
SampledData sample_data(const mesh::Triangulation& mesh, const PointFunction& g);

}  // namespace tvdenoise::adapt
