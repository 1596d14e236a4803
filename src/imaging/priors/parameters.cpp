#include "imaging/priors/parameters.hpp"

#include <algorithm>
#include <cmath>

namespace tvdenoise::imaging {

std::vector<float> Parameters::ignorable_levels() const {
  // A clean image still needs a scale for its edges. And a large alpha asks to keep what is here called
  // noise.
  constexpr double kLeastLevel = 0.005;
  constexpr double kMostLevelTimesAlpha = 3;
  std::vector<float> levels;
  for (int c = 0; c < model.channels; ++c) {
    const double most = kMostLevelTimesAlpha * model.channel_weight[c] / model.alpha;
    const double least = std::min(kLeastLevel, 0.1 * most);
    levels.push_back(static_cast<float>(std::clamp(c == 0 ? noise.luma : noise.chroma, least, most)));
  }
  return levels;
}

void Parameters::couple_planes(double coupling) {
  // Beyond this single precision no longer holds the coupling.
  constexpr double kLongestSide = 1000;
  if (grid.axes == 2 || coupling == 1) return;
  grid.spacing[0] = std::clamp(grid.spacing[0] / coupling, 1 / kLongestSide, kLongestSide);
  planes_apart = coupling == 0;
}

int Parameters::halo(int axis, int step) const {
  // Closing off a strip changes its flux by at most 1, which can move a plateau of depth d by 1 / (alpha d).
  // At this share of that, strips stay within the tolerance of the whole field's solution.
  constexpr double kShareOfWorstCase = 0.16;
  constexpr double kLeastHalo = 6;
  const double reach = kShareOfWorstCase / (model.weakest_alpha() * tolerance * grid.spacing[axis]);
  return step *
         static_cast<int>(std::ceil(std::min<double>(std::max(reach, kLeastHalo), grid.size[axis]) / step));
}

}  // namespace tvdenoise::imaging
