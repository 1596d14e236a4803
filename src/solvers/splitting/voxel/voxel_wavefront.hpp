#pragma once

#include <algorithm>

#include "solvers/splitting/voxel/voxel_grid.hpp"

namespace tvdenoise::solvers::voxel {

/// Calls `visit(sweep, half row)` so that the result is that of whole sweeps, each over all red and then all
/// black voxels, while the planes pass through the cache only once.
///
/// The rows are cut into bands that narrow by a row at either end with every turn; the wedges that this
/// leaves between the bands follow. The order never changes what a visit reads, so the thread count does not
/// show.
template <class Visit>
void wavefront(const Extent& extent, int sweeps, Visit&& visit) {
  // Of a band's plane. The ten planes that are in work at once should stay near the core.
  constexpr int kBandVoxels = 2048;
  const int planes = extent[kPlanes];
  const int rows = extent[kRows];
  const int turns = 2 * sweeps;
  const int least_rows = std::max(2 * turns, 8);
  const int threads = runtime::thread_count();
  const int wanted = std::min(rows / least_rows, std::max(threads, rows * extent[kColumns] / kBandVoxels));
  const int bands = std::max(1, wanted < threads ? wanted : wanted / threads * threads);
  const auto border = [&](int band) { return static_cast<int>(static_cast<long>(rows) * band / bands); };

  const auto march = [&](auto first_row, auto last_row) {
    for (int front = 0; front < planes + turns - 1; ++front) {
      for (int turn = std::max(0, front - planes + 1); turn < std::min(turns, front + 1); ++turn) {
        const int z = front - turn;
        for (int y = first_row(turn); y < last_row(turn); ++y)
          visit(turn / 2, HalfRow{z, y, (z + y + turn) % 2});
      }
    }
  };
  if (bands == 1) return march([](int /*turn*/) { return 0; }, [=](int /*turn*/) { return rows; });
  runtime::parallel_for(bands, [&](int band) {
    march([begin = border(band)](int turn) { return begin + turn; },
          [end = border(band + 1)](int turn) { return end - turn; });
  });
  // The half wedges at the two ends make one task, so that there are as many as bands.
  runtime::parallel_for(bands, [&](int wedge) {
    const auto march_round = [&](int middle) {
      march([=](int turn) { return std::max(0, middle - turn); },
            [=](int turn) { return std::min(rows, middle + turn); });
    };
    march_round(border(wedge));
    if (wedge == 0) march_round(rows);
  });
}

}  // namespace tvdenoise::solvers::voxel
