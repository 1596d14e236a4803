#pragma once

#include <opencv2/core/mat.hpp>
#include <vector>

#include "runtime/arena.hpp"
#include "solvers/splitting/pixel/wavefront.hpp"
#include "solvers/splitting/splitting.hpp"

namespace tvdenoise::solvers {

/// The problem and the solver's state on the mesh with two triangles a pixel, with no index arrays.
///
/// While the solver runs, a side's value is the last wave to cross it, and the fluxes are scratch. After that
/// it is the value of W u, and the flux is the one out of the side's lower triangle.
class PixelGrid {
 public:
  enum Layer { kValues, kFluxes };
  /// The sides that pixel (x, y) owns. There is one more row of tops, and one more column of lefts.
  enum Side { kDiagonal, kLeft, kTop, kSides };

  /// Nothing is filled in; see pad_problem() and pad_sides().
  PixelGrid(cv::Size size, const Model& model, bool weighted);
  void set_model(const Model& model);  ///< With as many channels.
  /// Comes as late as it can, so that it may take the memory that the coarser grids have given back.
  void make_room_for_fluxes();

  [[nodiscard]] int rows() const { return size_.height; }
  [[nodiscard]] int columns() const { return size_.width; }
  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] bool weighted() const { return weighted_; }
  /// From a line to that of the next channel.
  [[nodiscard]] std::size_t stride() const { return stride_; }

  float* data(int y, int channel) { return line(y, kSides, channel); }  ///< W g.
  float* sides(Layer layer, Side side, int y, int channel) {
    return layer == kValues ? line(y, side, channel)
                            : &fluxes_[place(y, kSides * model_.channels, side, channel)];
  }
  float* radius(int y) { return weighted_ ? line(y, kSides + 1, 0) : unit_radius_.data(); }

  /// By column, the mean of the settled W u over a pixel.
  auto pixel_means(int y, int channel) {
    return [top = sides(kValues, kTop, y, channel), bottom = sides(kValues, kTop, y + 1, channel),
            left = sides(kValues, kLeft, y, channel), diagonal = sides(kValues, kDiagonal, y, channel)](
               int x) { return (top[x] + bottom[x] + left[x] + left[x + 1] + 2 * diagonal[x]) * (1.0F / 6); };
  }

  /// The kernels read past the last column. These fill that part of a row's data and radii,
  void pad_problem(int y);
  /// and of the sides of its lower triangles; for row 0 also of those on top.
  void pad_sides(Layer layer, int y);

  /// The top border answers the waves with the prescribed flux, into the given layer.
  void answer_at_top(Layer target, float impedance);

  TriangleRun run(int y);
  SideRun side_run(Layer layer, int y, Half half);

  /// The prescribed downward flux through the top, at [channel * columns + x].
  std::vector<float> inflow;

  /// With the coarser grids.
  static std::size_t bytes_per_pixel(int channels) { return sizeof(float) * (10 * channels + 2); }

 private:
  /// All the lines of a row lie together, for the cache's sake.
  [[nodiscard]] std::size_t place(int y, int lines_per_row, int number, int channel) const {
    return (static_cast<std::size_t>(y) * lines_per_row + number * model_.channels + channel) * stride_;
  }
  float* line(int y, int number, int channel) { return &storage_[place(y, lines_per_row_, number, channel)]; }

  cv::Size size_;
  Model model_;
  bool weighted_;
  std::size_t stride_;
  int lines_per_row_;
  TriangleRun common_;
  runtime::Array<float> unit_radius_;
  runtime::Array<float> storage_;
  runtime::Array<float> fluxes_;
};

// Inline, because a narrow row is swept in a few hundred cycles.

inline TriangleRun PixelGrid::run(int y) {
  TriangleRun run = common_;
  run.count = columns();
  run.area = 0.5F;
  run.radius = radius(y);
  run.data = data(y, 0);
  run.stride = static_cast<std::ptrdiff_t>(stride_);
  return run;
}

inline SideRun PixelGrid::side_run(Layer layer, int y, Half half) {
  const bool lower = half == Half::lower;
  const auto stride = static_cast<std::ptrdiff_t>(stride_);
  const float outward = lower ? 1 : -1;
  return {{sides(layer, kDiagonal, y, 0), sides(layer, kLeft, y, 0) + (lower ? 0 : 1),
           sides(layer, kTop, lower ? y + 1 : y, 0)},
          {stride, stride, stride},
          {outward, outward, outward}};
}

}  // namespace tvdenoise::solvers
