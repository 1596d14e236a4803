#include "imaging/noise/perceptron.hpp"

#include <cmath>
#include <stdexcept>

#include "runtime/instruction_set.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr float kSpectrumCoefficients[] = {
#include "imaging/noise/fitted_spectrum.inc"
};
constexpr float kShareCoefficients[] = {
#include "imaging/noise/fitted_share.inc"
};
constexpr float kExplanationCoefficients[] = {
#include "imaging/noise/fitted_explanation.inc"
};

/// Adds weighted inputs to `sums`, and moves on past those weights.
inline void add_weighted(const float* inputs, int count, const float*& weights, float* sums, int width) {
  for (int i = 0; i < count; ++i, weights += width) {
    const float input = inputs[i];
    const float* row = weights;
#pragma omp simd
    for (int k = 0; k < width; ++k) sums[k] += input * row[k];
  }
}

}  // namespace

std::vector<float> Perceptron::operator()(const std::vector<float>& inputs) const {
  std::array<int, 4> widths{};
  for (int layer = 0; layer < 4; ++layer) widths[layer] = static_cast<int>(coefficients[layer]);
  if (widths[0] != std::ssize(inputs)) throw std::logic_error("the noise reading was fitted to other inputs");
  std::vector<float> values(widths[1] + widths[2] + widths[3]);
  runtime::vectorised([&] {
    const float* weights = coefficients.data() + widths.size();
    const float* below = inputs.data();
    float* sums = values.data();
    for (int layer = 1;; below = sums, sums += widths[layer++]) {
      const float one = 1;
      add_weighted(&one, 1, weights, sums, widths[layer]);
      add_weighted(below, widths[layer - 1], weights, sums, widths[layer]);
      if (layer == 3) break;
#pragma omp simd
      for (int k = 0; k < widths[layer]; ++k) sums[k] = (sums[k] + std::sqrt(sums[k] * sums[k] + 1)) / 2;
    }
    add_weighted(inputs.data(), widths[0], weights, sums, widths[3]);
  });
  values.erase(values.begin(), values.end() - widths[3]);
  return values;
}

NoiseRegressions fitted_regressions() {
  return {{kSpectrumCoefficients}, {kShareCoefficients}, {kExplanationCoefficients}};
}

}  // namespace tvdenoise::imaging
