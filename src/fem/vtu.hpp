#pragma once

#include <array>
#include <iosfwd>
#include <span>
#include <string>
#include <vector>

#include "mesh/point.hpp"

namespace tvdenoise::fem {

struct VtuField {
  std::string name;  ///< One of ours: it is written as it is.
  int components = 1;
  /// [point or triangle][component]. Written with nine significant digits, which is exact for floats.
  std::vector<double> values;
};

/// A triangle mesh with data, as ParaView reads it.
struct VtuGrid {
  std::vector<mesh::Point> points;
  std::vector<std::array<int, 3>> triangles;
  std::vector<VtuField> point_data;
  std::vector<VtuField> cell_data;
};

/// A grid in which triangle t has its own points 3 t, 3 t + 1 and 3 t + 2, so that point data may jump.
VtuGrid discontinuous_grid(std::span<const mesh::Point> vertices,
                           std::span<const std::array<int, 3>> triangles);

/// Point data for discontinuous_grid() from the values of a piecewise affine function at the midpoint of
/// the side opposite each corner: [triangle][corner][component].
VtuField field_from_side_values(std::string name, int components, std::vector<double> side_values);

/// Adds a solution's cell data: mean_u_h, g, dual (Pi_h z) and indicator.
void add_solution_fields(VtuGrid& grid, std::vector<double> means, std::vector<double> g,
                         std::span<const mesh::Point> dual, std::vector<double> indicators);

/// Writes VTK's XML format for unstructured grids. Throws std::invalid_argument if a field's size is wrong.
void write_vtu(std::ostream& out, const VtuGrid& grid);

}  // namespace tvdenoise::fem
