#pragma once

#include <functional>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <vector>

#include "fem/raviart_thomas.hpp"
#include "tvdenoise/finite_elements.hpp"
#include "tvdenoise/options.hpp"

namespace tvdenoise::benchmarks {

enum class Example {
  sign,       ///< g = sign(x) on (-1, 1).
  disc,       ///< See DiscExample::single().
  two_discs,  ///< See DiscExample::touching_pair().
  square,     ///< Meshes alone: the unit square, refined towards one side.
  ball,       ///< See BallSolution.
};

enum class Solver { newton, flow, primal_dual };

/// One example on one sequence of meshes. make_study() gives one that is valid.
struct Study {
  Example example = Example::disc;
  MeshKind mesh = MeshKind::graded;
  fem::Element element = fem::Element::crouzeix_raviart;
  Estimator estimator = Estimator::jump;
  Solver solver = Solver::newton;
  double alpha = 10;
  double radius = 0.5;
  double beta = 2;  ///< The grading strength of the grid for Example::sign.
  int max_vertices = 0;
  int max_iterations = 0;  ///< For each solve.

  [[nodiscard]] int dimension() const {
    if (example == Example::ball) return 3;
    return example == Example::sign ? 1 : 2;
  }
  /// The jump estimator picks triangles well, but its sum does not tend to zero.
  [[nodiscard]] bool has_useful_estimate() const {
    return (example == Example::disc || example == Example::two_discs) && estimator != Estimator::jump;
  }
};

/// What is measured on one mesh. Quantities that the study does not have are empty.
struct Level {
  int vertices = 0;
  int cells = 0;
  double h = 0;  ///< vertices^(-1/dimension)
  double h_min = 0;
  double h_max = 0;
  std::optional<double> l2_error;
  std::optional<double> projected_error;
  std::optional<double> estimate;       ///< The gap estimate plus ||g - Pi_h g||.
  std::optional<double> dual_quotient;  ///< See DiscExample::difference_quotient().
  int iterations = 0;                   ///< Of the solves on this mesh together.
  bool converged = true;
  double seconds = 0;  ///< In those solves.

  /// The paper's measure of the grading strength, log h_min / log h.
  [[nodiscard]] double grading() const;
};

/// A level with the sizes of the mesh filled in.
Level measure_mesh(const mesh::Triangulation& mesh);

struct StudyResult {
  std::vector<Level> levels;

  // The last mesh and the solution on it. In one dimension, a grid coarse enough for a picture to show its
  // nodes.
  std::vector<double> grid;
  mesh::Triangulation mesh;
  std::vector<double> u;     ///< In the study's element.
  std::vector<double> data;  ///< Pi_h g
  fem::RaviartThomas dual;
  std::vector<double> indicators;  ///< 2/alpha eta_T^2 + ||g - Pi_h g||_T^2
  cv::Mat cut;                     ///< In three dimensions, only this: the voxels' means on a middle plane.
};

struct StudyObserver {
  /// Gets all levels so far, each time one is finished.
  std::function<void(const std::vector<Level>&)> on_level;
  /// False makes the study throw Cancelled.
  std::function<bool()> keep_going;

  void record(const Level& level, StudyResult& result) const {
    result.levels.push_back(level);
    if (on_level) on_level(result.levels);
    if (keep_going && !keep_going()) throw Cancelled();
  }
};

/// Runs the levels that have at most `max_vertices` vertices.
StudyResult run_study(const Study& study, const StudyObserver& observer = {});

}  // namespace tvdenoise::benchmarks
