#include "io/image/plane.hpp"

#include <algorithm>
#include <cmath>

namespace tvdenoise::io {

std::optional<Spacing> relative_spacing(Spacing sides) {
  for (double& side : sides) side = std::abs(side);
  const double smallest = *std::min_element(sides.begin(), sides.end());
  for (double& side : sides) {
    if (smallest <= 0 || !std::isnormal(side /= smallest)) return std::nullopt;
  }
  return sides;
}

std::optional<ArrayShape> array_shape(const std::vector<Plane>& planes) {
  const Plane& first = planes[0];
  std::vector<std::size_t> places(planes.size());
  std::size_t stride = 1;
  const auto length_along = [&](int Plane::*axis) {
    std::map<int, std::size_t> ranks;
    for (const Plane& plane : planes) ranks[plane.*axis];
    std::size_t length = 0;
    for (auto& [position, rank] : ranks) rank = length++;
    for (std::size_t i = 0; i < planes.size(); ++i) places[i] += stride * ranks[planes[i].*axis];
    stride *= length;
    return length;
  };
  ArrayShape shape{length_along(&Plane::z), length_along(&Plane::time), length_along(&Plane::channel),
                   places};
  if (stride != planes.size()) return std::nullopt;
  std::vector<bool> taken(stride);
  for (std::size_t i = 0; i < planes.size(); ++i) {
    if (taken[places[i]] || planes[i].layout != first.layout || planes[i].orientation != first.orientation)
      return std::nullopt;
    taken[places[i]] = true;
  }
  shape.voxel = first.spacing.value_or(shape.voxel);
  shape.in_micrometres = first.pixel_size && (first.spacing || shape.depth == 1);
  const double unit = shape.in_micrometres ? first.pixel_size.value_or(1) / shape.voxel[2] : 1;
  for (double& side : shape.voxel) side *= unit;
  if (swaps_axes(first.orientation)) std::swap(shape.voxel[1], shape.voxel[2]);
  return shape;
}

// Where each plane has a preview of some size, these come in the planes' order. Others follow their plane.
std::map<std::size_t, std::vector<std::size_t>> previews_of(const std::vector<Plane>& planes) {
  std::vector<std::size_t> full;
  std::map<std::pair<int, int>, std::vector<std::size_t>> levels;
  for (std::size_t i = 0; i < planes.size(); ++i)
    (planes[i].preview ? levels[{planes[i].layout.width, planes[i].layout.height}] : full).push_back(i);
  std::map<std::size_t, std::vector<std::size_t>> previews;
  for (const auto& [size, level] : levels) {
    for (std::size_t i = 0; i < level.size(); ++i) {
      const auto next = std::upper_bound(full.begin() + 1, full.end(), level[i]);
      previews[level.size() == full.size() ? full[i] : next[-1]].push_back(level[i]);
    }
  }
  return previews;
}

}  // namespace tvdenoise::io
