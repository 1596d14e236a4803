#include "imaging/settings/crop.hpp"

#include <algorithm>

#include "imaging/planes/blur.hpp"

namespace tvdenoise::imaging {
namespace {

/// The noise at each sample of a crop, as a multiple of its level.
cv::Mat probe_levels(const Crop& crop, const NoiseLevels& noise) {
  const cv::Mat& luma = crop.data.front();
  cv::Mat levels = crop.noise.empty() ? make_like(luma).setTo(1) : copy_of(crop.noise);
  // Stein's identity for speckle has sigma(mean) sigma(sample) in place of the variance, and that for photons
  // nearly so. Without it, the rare high samples that survive would seem to cost nothing.
  if (!crop.own_noise.empty() && noise.luma_shape == kWhiteNoise) {
    cv::sqrt(levels.mul(crop.own_noise), levels);
    // Among few photons that product is too low on average, which would favour rough results.
    if (const double size = cv::norm(levels); size > 0) levels *= std::max(1.0, cv::norm(crop.noise) / size);
  }
  // Padding and saturation have no noise. Rare counts have, so the flat area must be wide.
  constexpr double kFlatWidth = 2.2;
  const cv::Mat varies = zeros_like(luma);
  for_each_row(luma, [&, last = size_of(luma)[2] - 1](const Zyx& at) {
    const float* row = sample_at(luma, at);
    const float* below = row_near(luma, at, 0, 1);
    float* out = sample_at(varies, at);
    for (int x = 0; x < last; ++x) out[x] = row[x] != row[x + 1] || row[x] != below[x] ? 1 : 0;
  });
  levels.setTo(0, blurred(varies, kFlatWidth) == 0);
  if (!crop.holes.empty()) levels.setTo(0, crop.holes);
  return levels;
}

}  // namespace

Planes nudged(const Crop& crop, const NoiseLevels& noise, const std::vector<NoiseProbe>& probes,
              cv::RNG random) {
  const cv::Mat levels = probe_levels(crop, noise);
  Planes twin;
  for (const cv::Mat& channel : crop.data) {
    const NoiseProbe& probe = probes[twin.size()];
    cv::Mat& nudge =
        twin.emplace_back(channel.dims == 3 ? probe.draw(random, channel.size[0]) : probe.draw(random));
    cv::multiply(nudge, levels, nudge);
    add_scaled(channel, 1, nudge, nudge);
  }
  return twin;
}

}  // namespace tvdenoise::imaging
