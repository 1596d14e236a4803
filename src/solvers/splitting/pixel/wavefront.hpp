#pragma once

#include <algorithm>
#include <atomic>
#include <vector>

#include "runtime/parallel.hpp"

namespace tvdenoise::solvers {

/// Which triangle of each pixel, cut from its top left to its bottom right corner.
enum class Half { lower, upper };

/// Calls `visit(sweep, row, half)` so that the result is that of whole sweeps, each over all lower and then
/// all upper triangles, while the rows pass through the cache only once. Lower triangles meet the upper ones
/// of their row and the next.
///
/// The rows are cut into bands that narrow by a row at either end with every sweep. The wedge that this
/// leaves between two bands falls to the one that ends later. The order never changes what a visit reads, so
/// the thread count does not show.
template <class Visit>
void wavefront(int rows, int columns, int sweeps, Visit&& visit) {
  constexpr int kLeastPixels = 2048;
  constexpr int kBandsPerThread = 8;  // so that a slow thread leaves little undone
  const int least_rows = std::max(2 * sweeps + 2, kLeastPixels / columns);  // keeps the wedges apart
  const int threads = runtime::thread_count();
  const int bands = std::clamp(rows / least_rows, 1, threads == 1 ? 1 : kBandsPerThread * threads);
  const auto border = [&](int band) { return static_cast<int>(static_cast<long>(rows) * band / bands); };

  std::vector<std::atomic<int>> ended_beside(bands);
  const auto close_wedge_above = [&](int band) {
    if (band == 0 || band == bands || ++ended_beside[band] < 2) return;
    const int middle = border(band);
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      for (int row = middle - sweep; row <= middle + sweep; ++row) {
        if (row < middle + sweep) visit(sweep, row, Half::lower);
        visit(sweep, row, Half::upper);
      }
    }
  };
  runtime::parallel_for(bands, [&](int band) {
    const int begin = border(band);
    const int end = border(band + 1);
    for (int front = begin; front < end + sweeps; ++front) {
      for (int sweep = 0; sweep < sweeps; ++sweep) {
        const int row = front - sweep;
        const int first = band == 0 ? 0 : begin + sweep;
        if (row < first || row >= (band == bands - 1 ? end : end - sweep)) continue;
        visit(sweep, row, Half::lower);
        if (band == 0 || row > first) visit(sweep, row, Half::upper);
      }
    }
    close_wedge_above(band + 1);
    close_wedge_above(band);
  });
}

}  // namespace tvdenoise::solvers
