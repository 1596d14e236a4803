#include "solvers/splitting/mesh/isosceles_problem.hpp"

#include <algorithm>

namespace tvdenoise::solvers {

static_assert(mesh::Run::kPadding % kRunPadding == 0 && fem::SideField::kMostChannels == kMostChannels);

IsoscelesProblem::IsoscelesProblem(const mesh::IsoscelesMesh& triangles, const Model& functional,
                                   runtime::Array<float> means, runtime::Array<float> weights)
    : mesh(triangles),
      model(functional.with_weights(cv::Mat(1, static_cast<int>(weights.size()), CV_32F, weights.data()))),
      data(std::move(means)),
      weighted(!weights.empty()),
      radius(std::move(weights)),
      boundary_data(model.channels * mesh.boundary.size()),
      common(model.run()) {
  if (weighted) {
    mesh.for_each_tile([&](int tile) {
      for (const mesh::Run& run : mesh.tiles[tile]) {
        float* first = &radius[run.first];
        std::for_each(first, first + run.padded(),
                      [plain = kRadiusPerLeg * run.leg](float& weight) { weight *= plain; });
      }
    });
  } else {
    radius.resize(mesh.legs.size() * mesh::Run::kLongest);
    for (std::size_t size = 0; size < mesh.legs.size(); ++size)
      std::fill_n(&radius[size * mesh::Run::kLongest], mesh::Run::kLongest, kRadiusPerLeg * mesh.legs[size]);
  }
  for (const std::vector<mesh::Run>& tile : mesh.tiles) {
    for (const mesh::Run& run : tile) total_area += static_cast<double>(run.count) * run.area();
  }
}

void IsoscelesProblem::impose_boundary(fem::SidePair& solution) const {
  const float* given = boundary_data.data();
  for (int c = 0; c < model.channels; ++c) {
    for (const mesh::BoundarySide& lone : mesh.boundary) {
      if (boundary == Boundary::flux) solution.fluxes[c][lone.side] = lone.outward * *given;
      if (boundary == Boundary::value) solution.values[c][lone.side] = *given;
      ++given;
    }
  }
}

}  // namespace tvdenoise::solvers
