#pragma once

#include "adapt/sampled_data.hpp"
#include "solvers/newton/continuation.hpp"
#include "tvdenoise/finite_elements.hpp"

// What solve_rof(), adapt_rof() and the Python binding share.

namespace tvdenoise::api {

using Vertices = std::vector<std::array<double, 2>>;
using Triangles = std::vector<std::array<int, 3>>;

/// The user's mesh, with corners 1 and 2 of clockwise triangles exchanged. Throws Error.
mesh::Triangulation checked_triangulation(const Vertices& vertices, const Triangles& given);

/// A value is offset + scale * its normalised form.
struct ValueRange {
  double offset = 0;
  double scale = 1;
};

struct SolvedMesh {
  MeshSolution solution;
  // The same with normalised values.
  fem::RofProblem problem;
  ValueRange range;
  solvers::CertifiedSolution found;
};

/// `mesh` is the problem's, checked.
SolvedMesh solve_on_mesh(const mesh::Triangulation& mesh, const MeshProblem& problem,
                         const MeshOptions& options);

/// One pass of adapt_rof() up to the marking. `g` takes the place of the problem's.
AdaptiveLevel solve_level(MeshProblem problem, const adapt::PointFunction& g, const AdaptiveOptions& options);

}  // namespace tvdenoise::api
