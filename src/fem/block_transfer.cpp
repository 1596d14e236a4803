#include "fem/block_transfer.hpp"

#include <array>

namespace tvdenoise::fem {
namespace {

using Triple = std::array<float, 3>;

/// The side values on child 0 or 1.
Triple halve_values(const Triple& u, int child) {
  const float middle = (u[1] + u[2]) / 2;
  const float slope = (u[1] - u[2]) / 2;
  return child == 0 ? Triple{u[1], middle, u[0] + slope} : Triple{u[2], u[0] - slope, middle};
}

/// The flux through the new side gives each child half of the divergence.
Triple halve_fluxes(const Triple& flux, int child) {
  const float inner = (flux[2] - flux[1]) / 2;
  return child == 0 ? Triple{flux[1], inner, flux[0] / 2} : Triple{flux[2], flux[0] / 2, -inner};
}

/// Where the pixel below and to the right of a node's apex lies in a plane, relative to the plane's start.
std::ptrdiff_t apex_offset(cv::Point origin, const mesh::NodeShape& shape, std::ptrdiff_t pitch) {
  return (origin.y + shape.apex_y / 2) * pitch + origin.x + shape.apex_x / 2;
}

}  // namespace

void project_pixels(const mesh::BlockMesh& mesh, const cv::Mat& plane, float factor, float* means) {
  const mesh::BisectionTree& tree = mesh::bisection_tree();
  const auto* pixels = plane.ptr<float>();
  const auto pitch = static_cast<std::ptrdiff_t>(plane.step1());
  mesh.for_each_block([&](int block) {
    const cv::Point origin = mesh.layout.origin(block);
    mesh.for_each_in_block(block, [&](int t) {
      const mesh::NodeShape& shape = tree.shapes[mesh.node[t]];
      const std::ptrdiff_t apex = apex_offset(origin, shape, pitch);
      float integral = 0;
      for (const auto& part : tree.parts[shape.level][shape.direction]) {
        integral += part.area * pixels[apex + part.y * pitch + part.x];
      }
      means[t] = factor * integral / mesh.area(t);
    });
    if ((block + 1) % mesh.layout.columns() != 0) return;
    for (const mesh::Range range : mesh.ranges[block]) {
      std::fill(means + range.end, means + mesh::BlockMesh::aligned(range.end), 0.0F);
    }
  });
}

void add_pixel_means(const mesh::BlockMesh& mesh, const float* values, float factor, cv::Mat& plane) {
  const mesh::BisectionTree& tree = mesh::bisection_tree();
  auto* pixels = plane.ptr<float>();
  const auto pitch = static_cast<std::ptrdiff_t>(plane.step1());
  mesh.for_each_block([&](int block) {
    const cv::Point origin = mesh.layout.origin(block);
    if (origin.y >= plane.rows) return;
    mesh.for_each_in_block(block, [&](int t) {
      const mesh::NodeShape& shape = tree.shapes[mesh.node[t]];
      const std::ptrdiff_t apex = apex_offset(origin, shape, pitch);
      const float base = factor * values[mesh.slot(t, 0)];
      const float first = factor * values[mesh.slot(t, 1)];
      const float second = factor * values[mesh.slot(t, 2)];
      const float along = 2 * base - first - second;
      const float sideways = first - second;
      for (const auto& part : tree.parts[shape.level][shape.direction]) {
        pixels[apex + part.y * pitch + part.x] +=
            part.area * (base + part.along * along + part.sideways * sideways);
      }
    });
  });
}

SidePair prolong(const mesh::BlockMesh& coarse, const SidePair& pair, const mesh::BlockMesh& fine) {
  const int channels = pair.values.channels();
  SidePair result{{fine, channels}, {fine, channels}};
  const auto& shapes = mesh::bisection_tree().shapes;
  runtime::parallel_rows(fine.size(), 8, [&](int begin, int end) {
    for (int t = begin; t < end; ++t) {
      const int node = fine.node[t];
      const int parent = fine.parent[t];
      const int splits = shapes[node].level - shapes[coarse.node[parent]].level;
      for (int c = 0; c < channels; ++c) {
        Triple values{};
        Triple fluxes{};
        for (int side = 0; side < 3 && node != 0; ++side) {
          values[side] = pair.values[c][coarse.slot(parent, side)];
          fluxes[side] = pair.fluxes[c][coarse.slot(parent, side)];
        }
        for (int depth = splits - 1; depth >= 0; --depth) {
          values = halve_values(values, (node >> depth) & 1);
          fluxes = halve_fluxes(fluxes, (node >> depth) & 1);
        }
        for (int side = 0; side < 3; ++side) {
          result.values[c][fine.slot(t, side)] = values[side];
          result.fluxes[c][fine.slot(t, side)] = fluxes[side];
        }
      }
    }
  });
  return result;
}

}  // namespace tvdenoise::fem
