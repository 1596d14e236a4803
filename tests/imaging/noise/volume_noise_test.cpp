#include "imaging/noise/volume_noise.hpp"

#include <doctest/doctest.h>

#include "imaging/noise/noise_probe.hpp"
#include "imaging/planes/field.hpp"
#include "support/noisy_planes.hpp"

namespace tvdenoise::imaging {
namespace {

/// Eight boxes of that noise, on a scene that does not change with depth.
NoiseBoxes boxes_with(const NoiseShape& shape, int planes, double texture = 0) {
  cv::RNG random(1);
  NoiseBoxes boxes;
  for (int k = 0; k < 8; ++k) {
    boxes.push_back(NoiseProbe(0.01, shape, {18, 17}).draw(random, planes));
    const cv::Mat scene = test::correlated_noise({18, 17}, texture, 0.7, k + 1);
    for (int z = 0; z < planes; ++z) cv::add(plane_of(boxes.back(), z), scene, plane_of(boxes.back(), z));
  }
  return boxes;
}

TEST_CASE("a probe has its shape's power in each direction, at any size") {
  NoiseShape shape;
  shape.powers = {1, 1, 1, 1, 1, 0.6, 0.8, 1, 0.3, 0.6, 1, 0.15, 0.5, 1, 0.3};
  for (const cv::Size size : {cv::Size(160, 160), cv::Size(171, 133)}) {
    cv::RNG random(1);
    const cv::Mat probe = NoiseProbe(2, shape, size).draw(random);
    REQUIRE(probe.size() == size);
    CHECK(cv::mean(probe.mul(probe))[0] == doctest::Approx(4 * shape.mean_power()).epsilon(0.05));
    const std::vector<cv::Rect> squares = SquareGrid(size, kNoiseBlockSide, 100).squares;
    for (int band = 5; band < kBands; ++band) {
      double power = 0;
      for (const cv::Rect& square : squares) power += measure_block(probe(square)).power[band];
      CHECK(std::abs(std::log(power / static_cast<double>(squares.size()) / (4 * shape.powers[band]))) < 0.5);
    }
  }
}

TEST_CASE("the correlation in depth is that of the noise, not of the scene") {
  NoiseShape shape;
  CHECK(depth_correlation(boxes_with(shape, 16, 0.05)) == shape.depth_correlation);
  CHECK(depth_correlation(boxes_with(shape, 2)) == shape.depth_correlation);
  CHECK(depth_correlation(boxes_with(shape, 1)) == shape.depth_correlation);
  shape.depth_correlation = {2.0 / 3, 1.0 / 3};  // the mean of three planes
  const std::array<double, kDepthLags> found = depth_correlation(boxes_with(shape, 16, 0.05));
  for (int lag = 0; lag < kDepthLags; ++lag) CHECK(std::abs(found[lag] - shape.depth_correlation[lag]) < 0.1);
}

TEST_CASE("texture that passes for noise within the planes is found out across them") {
  MeasuredNoise noise{{.luma = 0.05, .doubt = kGreatDoubt}, {}};
  noise.levels.luma_shape.powers = {1, 1, 1, 1, 1, 0.5, 0.5, 0.5, 0.2, 0.2, 0.2, 0.1, 0.1, 0.1, 0.05};
  agree_with_sections(boxes_with(kWhiteNoise, 16, 0.05), 1, noise);
  CHECK(noise.levels.deviation(0) == doctest::Approx(0.01).epsilon(0.2).scale(0));
  CHECK(noise.levels.luma < 0.015);
}

}  // namespace
}  // namespace tvdenoise::imaging
