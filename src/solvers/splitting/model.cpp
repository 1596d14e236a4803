#include "solvers/splitting/model.hpp"

#include <algorithm>

#include "runtime/instruction_set.hpp"

namespace tvdenoise::solvers {
namespace {

struct WeightSums {
  float heaviest = 0;
  double total = 0;  ///< Of those that do not cut,
  double count = 0;  ///< and their number.

  void add(const float* weights, std::size_t size) {
    constexpr std::size_t kPiece = 4096;  // short enough for sums in single precision
    runtime::vectorised([this, weights, size] {
      for (std::size_t first = 0; first < size; first += kPiece) {
        const std::size_t end = std::min(first + kPiece, size);
        float most = heaviest, sum = 0, counted = 0;
#pragma omp simd reduction(max : most) reduction(+ : sum, counted)
        for (std::size_t k = first; k < end; ++k) {
          const float weight = weights[k];
          const bool counts = weight > 2 * kCuttingWeight;  // with room for rounding
          most = weight > most ? weight : most;
          sum += counts ? weight : 0;
          counted += counts ? 1.0F : 0;
        }
        heaviest = most;
        total += sum;
        count += counted;
      }
    });
  }
};

}  // namespace

double Model::weakest_alpha() const {
  return alpha / *std::max_element(channel_weight.begin(), channel_weight.begin() + channels);
}

Model Model::with_weights(const cv::Mat& weights) const {
  Model weighted = *this;
  if (weights.empty()) return weighted;
  WeightSums sums;
  const cv::Mat* whole = &weights;
  cv::Mat line;
  cv::NAryMatIterator lines(&whole, &line, 1);
  for (std::size_t k = 0; k < lines.nplanes; ++k, ++lines) sums.add(line.ptr<float>(), lines.size);
  weighted.heaviest_weight = sums.heaviest;
  weighted.mean_weight = sums.count > 0 ? sums.total / sums.count : 1;
  return weighted;
}

TriangleRun Model::run() const {
  TriangleRun run{};
  run.channels = channels;
  run.alpha = static_cast<float>(alpha);
  for (int c = 0; c < channels; ++c) run.share[c] = 1 / (channel_weight[c] * channel_weight[c]);
  return run;
}

}  // namespace tvdenoise::solvers
