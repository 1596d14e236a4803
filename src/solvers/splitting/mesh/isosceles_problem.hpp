#pragma once

#include <vector>

#include "fem/side_field.hpp"
#include "mesh/isosceles_mesh.hpp"
#include "solvers/splitting/splitting.hpp"

namespace tvdenoise::solvers {

/// I_h on a mesh of right isosceles triangles. The mesh must outlive it.
struct IsoscelesProblem {
  enum class Boundary { flux, value };

  /// `weights` has one for each triangle, or is empty for plain TV. The boundary starts with no flux.
  IsoscelesProblem(const mesh::IsoscelesMesh& triangles, const Model& functional, runtime::Array<float> means,
                   runtime::Array<float> weights = {});

  [[nodiscard]] TriangleRun run(const mesh::Run& triangles) const {
    return {
        triangles.count,        common.channels,
        triangles.area(),       &radius[weighted ? triangles.first : triangles.size * mesh::Run::kLongest],
        &data[triangles.first], mesh.extent.triangles,
        common.alpha,           {common.share[0], common.share[1], common.share[2]}};
  }
  /// For a place in the mesh's boundary.
  float& prescribed(int channel, std::size_t place) {
    return boundary_data[channel * mesh.boundary.size() + place];
  }
  /// Sets what the boundary prescribes.
  void impose_boundary(fem::SidePair& solution) const;

  const mesh::IsoscelesMesh& mesh;
  Model model;
  runtime::Array<float> data;  ///< W Pi_h g, at [channel * mesh.extent.triangles + triangle].
  double total_area = 0;
  bool weighted;
  /// See TriangleRun. By triangle if `weighted`, or else a run's worth for each of the mesh's legs.
  runtime::Array<float> radius;
  Boundary boundary = Boundary::flux;
  std::vector<float> boundary_data;  ///< Outward fluxes or values of W u.
  TriangleRun common;                ///< What all runs share.
};

}  // namespace tvdenoise::solvers
