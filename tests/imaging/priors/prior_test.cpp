#include "imaging/priors/prior.hpp"

#include <doctest/doctest.h>

#include "support/noisy_planes.hpp"

namespace tvdenoise::imaging {
namespace {

cv::Mat noise_like(const cv::Mat& field, double sigma, int seed) {
  cv::Mat noise = field.clone();
  cv::RNG(seed).fill(noise, cv::RNG::NORMAL, 0, sigma);
  return noise;
}

TEST_CASE("after a small change of the data, a solve that starts warm needs fewer sweeps") {
  cv::Mat volume = make_field({14, 21, 23}, 3);
  for (int z = 0; z < 14; ++z) test::fallen_leaves({23, 21}, 6, 1 + z / 5).copyTo(plane_of(volume, z));
  const cv::Mat image = test::fallen_leaves({91, 70}, 30);
  for (const auto& [clean, mesh] :
       {std::pair(image, MeshKind::uniform), std::pair(image, MeshKind::graded),
        std::pair(image, MeshKind::adaptive), std::pair(volume, MeshKind::uniform)}) {
    for (const int channels : {1, 3}) {
      Parameters parameters;
      parameters.grid = grid_of(clean);
      parameters.mesh = mesh;
      parameters.model = {10, channels};
      parameters.noise = {0.1, 0.1};
      PriorInput first, second;
      for (int c = 0; c < channels; ++c) {
        first.data.push_back(clean + noise_like(clean, 0.1, c + 1));
        second.data.push_back(first.data.back() + noise_like(clean, 0.005, c + 9));
      }
      const std::unique_ptr<Prior> prior = make_rof_prior(parameters);
      prior->denoise(first, {});
      const int cold = prior->outcome().iterations;
      const cv::Mat warm = prior->denoise(second, {}).front();
      CAPTURE(cold);
      CHECK(4 * prior->outcome().iterations <= 3 * cold);

      prior->parameters.tolerance = prior->parameters.promised_tolerance = parameters.tolerance / 20;
      CHECK(test::rms_distance(warm, prior->denoise(second, {}).front()) < parameters.tolerance);
      if (mesh != MeshKind::uniform) continue;
      const cv::Mat exact = make_rof_prior(prior->parameters)->denoise(second, {}).front();
      CHECK(test::rms_distance(warm, exact) < parameters.tolerance);
    }
  }
}

}  // namespace
}  // namespace tvdenoise::imaging
