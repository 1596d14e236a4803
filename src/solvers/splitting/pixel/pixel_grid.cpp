#include "solvers/splitting/pixel/pixel_grid.hpp"

#include <algorithm>

namespace tvdenoise::solvers {

PixelGrid::PixelGrid(cv::Size size, const Model& model, bool weighted)
    : inflow(static_cast<std::size_t>(model.channels) * size.width),
      size_(size),
      model_(model),
      weighted_(weighted),
      stride_((size.width + 2 * kRunPadding - 1) / kRunPadding * kRunPadding),
      lines_per_row_((kSides + 1) * model.channels + (weighted ? 1 : 0)),
      common_(model.run()),
      unit_radius_(stride_, kRadiusPerLeg),
      storage_(stride_ * lines_per_row_ * (size.height + 1)) {}

void PixelGrid::set_model(const Model& model) {
  model_ = model;
  common_ = model.run();
}

void PixelGrid::make_room_for_fluxes() {
  fluxes_.resize(stride_ * kSides * model_.channels * (rows() + 1));
}

void PixelGrid::pad_problem(int y) {
  for (int c = 0; c < model_.channels; ++c) std::fill(data(y, c) + columns(), data(y, c) + stride_, 0.0F);
  if (weighted_) std::fill(radius(y) + columns(), radius(y) + stride_, kRadiusPerLeg);
}

void PixelGrid::pad_sides(Layer layer, int y) {
  for (int c = 0; c < model_.channels; ++c) {
    const auto pad = [&](Side side, int row) {
      std::fill(sides(layer, side, row, c) + columns(), sides(layer, side, row, c) + stride_, 0.0F);
    };
    pad(kDiagonal, y);
    pad(kLeft, y);
    pad(kTop, y + 1);
    if (y == 0) pad(kTop, 0);
  }
}

void PixelGrid::answer_at_top(Layer target, float impedance) {
  for (int c = 0; c < model_.channels; ++c) {
    const float* in = sides(kValues, kTop, 0, c);
    float* out = sides(target, kTop, 0, c);
    for (int x = 0; x < columns(); ++x) out[x] = in[x] - 2 * impedance * inflow[c * columns() + x];
  }
}

}  // namespace tvdenoise::solvers
