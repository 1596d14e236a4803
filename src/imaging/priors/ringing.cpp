#include "imaging/priors/ringing.hpp"

#include <algorithm>
#include <atomic>

#include "imaging/planes/blur.hpp"

namespace tvdenoise::imaging {

void damp_ringing(const PriorInput& input, const solvers::Model& model, const Planes& means) {
  // The RMS divergence of a unit field along the diagonals that turns round from voxel to voxel: 2 sqrt(3).
  constexpr double kMostDivergence = 3.5;
  const cv::Mat& weights = input.noise.empty() ? input.weights : input.noise;  // edges only lower them
  const int columns = size_of(means.front())[2];
  for (std::size_t c = 0; c < means.size(); ++c) {
    const auto scale = static_cast<float>(model.alpha / (kMostDivergence * model.channel_weight[c]));
    const cv::Mat squares = make_like(means[c]);
    std::atomic<bool> exceeds = false;
    for_each_row(squares, [&](const Zyx& at) {
      const float* g = sample_at(input.data[c], at);
      const float* u = sample_at(means[c], at);
      const float* weight = weights.empty() ? nullptr : sample_at(weights, at);
      float* square = sample_at(squares, at);
      for (int x = 0; x < columns; ++x) square[x] = scale * (g[x] - u[x]);
      for (int x = 0; weight != nullptr && x < columns; ++x) square[x] /= weight[x] > 1 ? weight[x] : 1;
      float most = 0;
#pragma omp simd reduction(max : most)
      for (int x = 0; x < columns; ++x) {
        square[x] *= square[x];
        most = square[x] > most ? square[x] : most;
      }
      if (most > 1) exceeds = true;
    });
    if (!exceeds) continue;
    const cv::Mat power = blurred(squares, 1);
    for_each_row(power, [&](const Zyx& at) {
      const float* g = sample_at(input.data[c], at);
      const float* excess = sample_at(power, at);
      float* u = sample_at(means[c], at);
      for (int x = 0; x < columns; ++x) u[x] = excess[x] > 1 ? g[x] + (u[x] - g[x]) / excess[x] : u[x];
    });
  }
}

}  // namespace tvdenoise::imaging
