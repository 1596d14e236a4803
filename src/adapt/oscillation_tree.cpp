#include "adapt/oscillation_tree.hpp"

#include <algorithm>
#include <array>

#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"

namespace tvdenoise::adapt {
namespace {

using mesh::kBlockSide;
constexpr int kFirstHalfPixel = mesh::first_node_of_level(mesh::kFinestLevel);

/// For each node of the finest level, its pixel in a block's row-major order.
std::array<std::uint16_t, kFirstHalfPixel> half_pixel_positions() {
  std::array<std::uint16_t, kFirstHalfPixel> positions{};
  for (int i = 0; i < kFirstHalfPixel; ++i) {
    const cv::Point middle = mesh::bisection_tree().shapes[kFirstHalfPixel + i].base_middle();
    positions[i] = middle.y / 2 * kBlockSide + middle.x / 2;
  }
  return positions;
}

/// Sets the means of the finest nodes, repeating the plane's border where the block reaches beyond it.
void read_block(const cv::Mat& plane, cv::Point origin, float* means) {
  static const auto positions = half_pixel_positions();
  std::array<float, kBlockSide * kBlockSide> pixels;
  for (int y = 0; y < kBlockSide; ++y) {
    const auto* row = plane.ptr<float>(std::clamp(origin.y + y, 0, plane.rows - 1));
    float* line = &pixels[y * kBlockSide];
    if (origin.x >= 0 && origin.x + kBlockSide <= plane.cols) {
      std::copy_n(row + origin.x, kBlockSide, line);
    } else {
      for (int x = 0; x < kBlockSide; ++x) line[x] = row[std::clamp(origin.x + x, 0, plane.cols - 1)];
    }
  }
  for (int i = 0; i < kFirstHalfPixel; ++i) means[kFirstHalfPixel + i] = pixels[positions[i]];
}

}  // namespace

OscillationTree::OscillationTree(const mesh::BlockLayout& layout, const std::vector<cv::Mat>& planes,
                                 const std::vector<float>& weights)
    : oscillations_(static_cast<std::size_t>(layout.blocks()) * kSplittable) {
  // osc(T) = osc(T1) + osc(T2) + |T| / 4 (mean over T1 - mean over T2)^2.
  runtime::parallel_rows(layout.blocks(), kSplittable, [&](int begin, int end) {
    std::array<float, mesh::kNodeEnd> means;
    for (int block = begin; block < end; ++block) {
      float* own = &oscillations_[static_cast<std::size_t>(block) * kSplittable];
      std::fill_n(own, kSplittable, 0.0F);
      for (int c = 0; c < std::ssize(weights); ++c) {
        read_block(planes[c], layout.origin(block), means.data());
        runtime::vectorised([own, mean = means.data(), weight = weights[c]] {
          float quarter_area = 0.25F * weight;
          for (int first = kSplittable / 2; first >= mesh::kFirstRoot; first /= 2, quarter_area *= 2) {
#pragma omp simd
            for (int node = first; node < 2 * first; ++node) {
              const float step = mean[2 * node] - mean[2 * node + 1];
              mean[node] = (mean[2 * node] + mean[2 * node + 1]) / 2;
              own[node] += quarter_area * step * step;
            }
          }
        });
      }
      for (int first = kSplittable / 4; first >= mesh::kFirstRoot; first /= 2) {
#pragma omp simd
        for (int node = first; node < 2 * first; ++node) own[node] += own[2 * node] + own[2 * node + 1];
      }
    }
  });
}

}  // namespace tvdenoise::adapt
