#include "benchmarks/square_study.hpp"

#include <utility>

namespace tvdenoise::benchmarks {

StudyResult run_square_study(const Study& study, const StudyObserver& observer) {
  StudyResult result;
  mesh::Triangulation next = mesh::two_triangle_rectangle({0, 0}, {1, 1});
  do {
    result.mesh = std::move(next);
    observer.record(measure_mesh(result.mesh), result);
    std::vector<int> marked;
    for (int t = 0; t < result.mesh.triangle_count(); ++t) {
      const auto [a, b, c] = result.mesh.corners(t);
      if (a.x == 0 || b.x == 0 || c.x == 0) marked.push_back(t);
    }
    next = mesh::refine_red_green_blue(result.mesh, marked).mesh;
  } while (next.vertex_count() <= study.max_vertices);
  return result;
}

}  // namespace tvdenoise::benchmarks
