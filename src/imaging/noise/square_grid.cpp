#include "imaging/noise/square_grid.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace tvdenoise::imaging {

SquareGrid::SquareGrid(cv::Size image, int side, int count, int stride) {
  if (image.width < side || image.height < side) return;
  const cv::Size fitting((image.width - side) / stride + 1, (image.height - side) / stride + 1);
  const double thinning = std::sqrt(std::max(1.0, 1.0 * fitting.width * fitting.height / count));
  cells.width = std::clamp(static_cast<int>(std::lround(fitting.width / thinning)), 1, count);
  cells.height = std::min(fitting.height, count / cells.width);
  cell_size = {(stride * (fitting.width - 1.0) + side) / cells.width,
               (stride * (fitting.height - 1.0) + side) / cells.height};

  // Irrational steps place the squares within their cells, which keeps them from lining up.
  const auto place = [&](std::int64_t cell, int cell_count, int places, double step) {
    const std::int64_t first = cell * places / cell_count;
    const std::int64_t run = (cell + 1) * places / cell_count - first;
    const double offset = std::fmod(0.5 + static_cast<double>(squares.size()) * step, 1.0);
    return stride * static_cast<int>(first + static_cast<std::int64_t>(offset * static_cast<double>(run)));
  };
  for (int y = 0; y < cells.height; ++y) {
    for (int x = 0; x < cells.width; ++x) {
      squares.emplace_back(place(x, cells.width, fitting.width, std::numbers::phi),
                           place(y, cells.height, fitting.height, std::numbers::sqrt2), side, side);
    }
  }
}

}  // namespace tvdenoise::imaging
