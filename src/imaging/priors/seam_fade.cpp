#include "imaging/priors/seam_fade.hpp"

namespace tvdenoise::imaging {

double SeamFade::apply(const Planes& own, float share, Planes& target) {
  double squares = 0;
  for (std::size_t c = 0; c < ahead_.size(); ++c) {
    const int rows = ahead_[c].rows;
    for (int y = 0; y < rows; ++y) {
      const float weight = 1 - (static_cast<float>(y) + 0.5F) / static_cast<float>(rows);
      const float* earlier = ahead_[c].ptr<float>(y);
      const float* later = own[c].ptr<float>(y);
      float* row = target[c].ptr<float>(y);
      const int columns = own[c].cols;
      float in_row = 0;
#pragma omp simd reduction(+ : in_row)
      for (int x = 0; x < columns; ++x) {
        const float change = weight * (earlier[x] - later[x]);
        row[x] += share * change;
        in_row += change * change;
      }
      squares += in_row;
    }
  }
  ahead_.clear();
  return squares;
}

}  // namespace tvdenoise::imaging
