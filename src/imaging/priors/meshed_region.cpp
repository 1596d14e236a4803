#include "imaging/priors/meshed_region.hpp"

#include <numeric>
#include <string>
#include <utility>

#include "fem/block_transfer.hpp"
#include "runtime/plane.hpp"
#include "solvers/splitting/mesh/mesh_certificate.hpp"
#include "solvers/splitting/mesh/mesh_sweeps.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise::imaging {

MeshedRegion::MeshedRegion(Planes data, cv::Mat weights, const solvers::Model& model, solvers::Seam above,
                           std::size_t most_triangles)
    : data_(std::move(data)),
      weights_(std::move(weights)),
      model_(model),
      above_(std::move(above)),
      most_triangles_(most_triangles) {}

void MeshedRegion::remesh(const mesh::SplitMap& splits) {
  problem_.reset();
  auto finer = std::make_unique<mesh::BlockMesh>(mesh::build_block_mesh(splits, mesh_.get()));
  if (static_cast<std::size_t>(finer->extent.triangles) > most_triangles_) {
    throw MemoryBudgetTooSmall("a mesh of " + std::to_string(finer->extent.triangles) +
                                   " triangles outgrew the memory budget, which has room for " +
                                   std::to_string(most_triangles_) +
                                   "; raise the budget, or use the uniform mesh",
                               0);
  }
  const bool first = mesh_ == nullptr;
  if (!first) solution_ = fem::prolong(*mesh_, solution_, *finer);
  mesh_ = std::move(finer);
  pose_problem();
  if (first) solution_ = fem::averaged_pair(*mesh_, problem_->data, model_.channels);
}

void MeshedRegion::pose(Planes data, cv::Mat weights, const solvers::Model& model) {
  data_ = std::move(data);
  weights_ = std::move(weights);
  model_ = model;
  problem_.reset();
  pose_problem();
}

void MeshedRegion::pose_problem() {
  const std::size_t size = mesh_->extent.triangles;
  runtime::Array<float> means(model_.channels * size);
  runtime::Array<float> weights(weights_.empty() ? 0 : size);
  Planes planes = data_;
  std::vector<float> factors(model_.channel_weight.begin(), model_.channel_weight.begin() + model_.channels);
  std::vector<float*> targets(model_.channels);
  for (int c = 0; c < model_.channels; ++c) targets[c] = &means[c * size];
  if (!weights_.empty()) {
    planes.push_back(weights_);
    factors.push_back(1);
    targets.push_back(weights.data());
  }
  fem::project_pixels(*mesh_, planes, factors, targets);
  problem_ =
      std::make_unique<solvers::IsoscelesProblem>(*mesh_, model_, std::move(means), std::move(weights));

  if (above_.empty()) return;
  const std::vector<mesh::RowSide> top = mesh_->sides_along(0, false);
  for (int c = 0; c < model_.channels; ++c) {
    for (std::size_t place = 0; place < top.size(); ++place) {
      const float* inflow = &above_.fluxes[c * data_[c].cols + top[place].x];
      problem_->prescribed(c, place) = -std::accumulate(inflow, inflow + top[place].length, 0.0F);
    }
  }
}

solvers::SolveOutcome MeshedRegion::solve(const solvers::SweepRule& rule) {
  return solvers::sweep_mesh(*problem_, solution_, rule);
}

solvers::GapSums MeshedRegion::certify(int bands) {
  if (!above_.empty()) {
    for (const mesh::RowSide& top : mesh_->sides_along(0, false)) {
      for (int c = 0; c < model_.channels; ++c)
        solution_.values[c][top.side] = above_.values[c * data_[c].cols + top.x];
    }
  }
  return solvers::certify_on_mesh(*problem_, solution_, bands * mesh_->layout.tiles_in_band());
}

void MeshedRegion::add_pixel_means(float share, int top, Planes& planes) const {
  std::array factors = model_.channel_weight;
  for (float& factor : factors) factor = share / factor;
  fem::add_pixel_means(*mesh_, solution_.values, factors, top, planes);
}

Planes MeshedRegion::pixel_means_of_band(int band) const {
  Planes planes(model_.channels);
  for (cv::Mat& plane : planes) (plane = runtime::make_plane({data_.front().cols, mesh::kBlockSide})) = 0;
  add_pixel_means(1, band * mesh::kBlockSide - mesh_->layout.shift.y, planes);
  return planes;
}

solvers::Seam MeshedRegion::seam(int bands) const {
  const int columns = data_.front().cols;
  solvers::Seam seam;
  seam.values.resize(static_cast<std::size_t>(model_.channels) * columns);
  seam.fluxes.resize(seam.values.size());
  for (const auto [side, x, length] : mesh_->sides_along(bands - 1, true)) {
    for (int c = 0; c < model_.channels; ++c) {
      std::fill_n(&seam.values[c * columns + x], length, solution_.values[c][side]);
      std::fill_n(&seam.fluxes[c * columns + x], length,
                  solution_.fluxes[c][side] / static_cast<float>(length));
    }
  }
  return seam;
}

}  // namespace tvdenoise::imaging
