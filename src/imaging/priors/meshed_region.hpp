#pragma once

#include <memory>
#include <optional>

#include "imaging/planes/plane_source.hpp"
#include "mesh/block_mesh.hpp"
#include "solvers/splitting/certificate.hpp"
#include "solvers/splitting/mesh/isosceles_problem.hpp"

namespace tvdenoise::imaging {

/// A rectangle of pixels with the ROF problem on a mesh that can be refined, and the solution so far.
class MeshedRegion {
 public:
  /// `above` is the seam of the strip above, or empty. Meshes with more than `most_triangles` are an Error.
  MeshedRegion(Planes data, cv::Mat weights, const solvers::Model& model, solvers::Seam above,
               std::size_t most_triangles);

  /// Moves to a mesh that has all the vertices of the present one, and carries the solution over.
  void remesh(const mesh::SplitMap& splits);
  /// Another problem on the same mesh. The solution so far stays.
  void pose(Planes data, cv::Mat weights, const solvers::Model& model);
  solvers::SolveOutcome solve(const solvers::SweepRule& rule);

  /// The gap over the first bands. It adjusts the solution to conform, so call it before those below.
  solvers::GapSums certify(int bands);
  /// Adds `share` times the pixel means of u to planes of whole bands that start at row `top`.
  void add_pixel_means(float share, int top, Planes& planes) const;
  /// For a band that lies wholly in the rectangle.
  [[nodiscard]] Planes pixel_means_of_band(int band) const;
  /// The seam under the first bands.
  [[nodiscard]] solvers::Seam seam(int bands) const;

  [[nodiscard]] const mesh::BlockMesh& mesh() const { return *mesh_; }
  [[nodiscard]] const solvers::IsoscelesProblem& problem() const { return *problem_; }
  [[nodiscard]] const fem::SidePair& solution() const { return solution_; }

 private:
  void pose_problem();

  Planes data_;
  cv::Mat weights_;
  solvers::Model model_;
  solvers::Seam above_;
  std::size_t most_triangles_;
  std::unique_ptr<mesh::BlockMesh> mesh_;
  std::unique_ptr<solvers::IsoscelesProblem> problem_;
  fem::SidePair solution_;
};

}  // namespace tvdenoise::imaging
