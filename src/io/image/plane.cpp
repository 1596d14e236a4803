#include "io/image/plane.hpp"

#include <algorithm>

namespace tvdenoise::io {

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
