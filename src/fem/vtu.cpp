#include "fem/vtu.hpp"

#include <charconv>
#include <ostream>
#include <stdexcept>
#include <utility>

#include "fem/affine.hpp"

namespace tvdenoise::fem {
namespace {

template <class... Format>
std::string vtu_number(double value, Format... format) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value, format...).ptr};
}

/// One line for each of `count` items, from `line(index)`.
template <class Line>
void write_data_array(std::ostream& out, const char* type, const std::string& name, int components,
                      std::size_t count, Line line) {
  out << "<DataArray type=\"" << type << "\" Name=\"" << name << "\" NumberOfComponents=\""
      << std::to_string(components) << "\" format=\"ascii\">\n";
  for (std::size_t i = 0; i < count; ++i) out << line(i) << '\n';
  out << "</DataArray>\n";
}

void write_vtu_fields(std::ostream& out, const char* tag, const std::vector<VtuField>& fields,
                      std::size_t count) {
  out << '<' << tag << ">\n";
  for (const VtuField& field : fields) {
    if (field.components < 1 || field.values.size() != count * field.components) {
      throw std::invalid_argument("the field " + field.name + " does not fit the mesh");
    }
    write_data_array(out, "Float64", field.name, field.components, count, [&](std::size_t i) {
      std::string line;
      for (int c = 0; c < field.components; ++c) {
        if (c > 0) line += ' ';
        line += vtu_number(field.values[i * field.components + c], std::chars_format::general, 9);
      }
      return line;
    });
  }
  out << "</" << tag << ">\n";
}

}  // namespace

VtuGrid discontinuous_grid(std::span<const mesh::Point> vertices,
                           std::span<const std::array<int, 3>> triangles) {
  VtuGrid grid;
  for (const auto& corners : triangles) {
    const int first = static_cast<int>(grid.points.size());
    grid.triangles.push_back({first, first + 1, first + 2});
    for (const int corner : corners) grid.points.push_back(vertices[corner]);
  }
  return grid;
}

VtuField field_from_side_values(std::string name, int components, std::vector<double> side_values) {
  const std::size_t stride = components;
  for (std::size_t start = 0; start + 3 * stride <= side_values.size(); start += 3 * stride) {
    for (std::size_t c = 0; c < stride; ++c) {
      double* values = &side_values[start + c];
      const fem::Affine function{{values[0], values[stride], values[2 * stride]}};
      for (int i = 0; i < 3; ++i) values[i * stride] = function.at_corner(i);
    }
  }
  return {std::move(name), components, std::move(side_values)};
}

void add_solution_fields(VtuGrid& grid, std::vector<double> means, std::vector<double> g,
                         std::span<const mesh::Point> dual, std::vector<double> indicators) {
  std::vector<double> vectors;  // ParaView takes three components for a vector.
  for (const mesh::Point z : dual) vectors.insert(vectors.end(), {z.x, z.y, 0});
  grid.cell_data = {{"mean_u_h", 1, std::move(means)},
                    {"g", 1, std::move(g)},
                    {"dual", 3, std::move(vectors)},
                    {"indicator", 1, std::move(indicators)}};
}

void write_vtu(std::ostream& out, const VtuGrid& grid) {
  const std::size_t cells = grid.triangles.size();
  out << "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\">\n<UnstructuredGrid>\n"
      << "<Piece NumberOfPoints=\"" << std::to_string(grid.points.size()) << "\" NumberOfCells=\""
      << std::to_string(cells) << "\">\n<Points>\n";
  write_data_array(out, "Float64", "points", 3, grid.points.size(), [&](std::size_t i) {
    return vtu_number(grid.points[i].x) + ' ' + vtu_number(grid.points[i].y) + " 0";
  });
  out << "</Points>\n<Cells>\n";
  write_data_array(out, "Int64", "connectivity", 1, cells, [&](std::size_t t) {
    const auto& [a, b, c] = grid.triangles[t];
    return std::to_string(a) + ' ' + std::to_string(b) + ' ' + std::to_string(c);
  });
  write_data_array(out, "Int64", "offsets", 1, cells,
                   [](std::size_t t) { return std::to_string(3 * t + 3); });
  constexpr const char* kVtkTriangle = "5";
  write_data_array(out, "UInt8", "types", 1, cells, [](std::size_t) { return kVtkTriangle; });
  out << "</Cells>\n";
  write_vtu_fields(out, "PointData", grid.point_data, grid.points.size());
  write_vtu_fields(out, "CellData", grid.cell_data, cells);
  out << "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace tvdenoise::fem
