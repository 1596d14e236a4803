#include <doctest/doctest.h>

#include "support/denoising.hpp"
#include "support/instruction_sets.hpp"

namespace tvdenoise::test {

TEST_CASE("a disc loses the contrast 2 / (alpha r) on every mesh") {
  cv::Mat_<float> disc(110, 128);
  cv::Mat_<uchar> inside(disc.size());
  for (int y = 0; y < disc.rows; ++y) {
    for (int x = 0; x < disc.cols; ++x) {
      const double radius = std::hypot(x - 61.3, y - 52.6);
      disc(y, x) = static_cast<float>(std::clamp(25.5 - radius, 0.0, 1.0));
      inside(y, x) = static_cast<uchar>(radius < 20);
    }
  }
  for (const MeshKind mesh : kAllMeshes) {
    for (const double alpha : {0.2, 1.0}) {
      const double lost = 1 - cv::mean(denoise(disc, with_alpha(alpha, mesh)).image, inside)[0];
      CHECK(lost * alpha * 25 / 2 == doctest::Approx(1).epsilon(0.025));
    }
  }
}

TEST_CASE("the result is within the tolerance and the bound of the converged one") {
  for (const int channels : {1, 3}) {
    const cv::Mat image = noisy_scene({75, 66}, channels);
    for (const MeshKind mesh : kAllMeshes) {
      for (const double alpha : {0.15, 0.5, 10.0, 80.0}) {
        CAPTURE(channels);
        CAPTURE(static_cast<int>(mesh));
        CAPTURE(alpha);
        const Result quick = denoise(image, with_alpha(alpha, mesh));
        const Result exact = denoise(image, with_alpha(alpha, mesh, 0.05));
        CHECK(quick.summary.converged);
        CHECK(exact.summary.converged);
        CHECK(levels_apart(quick.image, exact.image, image) < (alpha < 1 ? 0.5 : 0.6));
        CHECK(rms_distance(quick.image, exact.image) < quick.summary.error_bound);
        CHECK(quick.summary.triangles == exact.summary.triangles);
      }
    }
  }
}

TEST_CASE("the tolerance holds on an adaptive mesh that is fine all over its plateaus") {
  const cv::Size size(128, 112);
  for (const double texture : {0.2, 0.4}) {
    const cv::Mat image =
        fallen_leaves(size, 25) + texture * (fallen_leaves(size, 3000, 4) - 0.5) + white_noise(size, 0.004);
    const Result quick = denoise(image, with_alpha(15, MeshKind::adaptive));
    const Result exact = denoise(image, with_alpha(15, MeshKind::adaptive, 0.05));
    REQUIRE(quick.summary.triangles > 1.4 * size.area());
    CHECK(levels_apart(quick.image, exact.image, image) < 0.5);
  }
}

TEST_CASE("a picture that is edges all over converges under their small weights") {
  const cv::Size size(96, 80);
  const cv::Mat image = fallen_leaves(size, 1600) + white_noise(size, 0.03);
  for (const MeshKind mesh : kAllMeshes) {
    CAPTURE(static_cast<int>(mesh));
    Options options = with_alpha(40, mesh);
    options.sigma = 0.03;
    options.edge_weight = 2.4;
    options.max_iterations = 2000;
    const Result quick = denoise(image, options);
    options.tolerance = 0.05;
    const Result exact = denoise(image, options);
    CHECK(exact.summary.converged);
    CHECK(levels_apart(quick.image, exact.image, image) < 0.65);
  }
}

TEST_CASE("any size keeps its mean and its axes") {
  for (const MeshKind mesh : kAllMeshes) {
    for (const cv::Size size : {cv::Size(1, 1), {1, 37}, {41, 1}, {2, 2}, {7, 13}, {3, 8}, {33, 65}}) {
      for (const int channels : {1, 3}) {
        const cv::Mat image = noisy_scene(size, channels);
        const cv::Mat result = denoise(image, with_alpha(4, mesh, 0.1)).image;
        REQUIRE(result.size() == size);
        CHECK(cv::norm(cv::mean(result) - cv::mean(image)) < 2e-3);
        if (mesh != MeshKind::uniform) continue;
        CHECK(rms_distance(denoise(image.t(), with_alpha(4, mesh, 0.1)).image.t(), result) < 1e-3);
      }
    }
  }
}

TEST_CASE("the distance to the input falls as alpha rises, from the mean to nothing") {
  const cv::Mat image = noisy_scene({61, 47});
  const cv::Mat flat(image.size(), CV_32F, cv::mean(image));
  for (const MeshKind mesh : kAllMeshes) {
    CHECK(levels_apart(denoise(image, with_alpha(1e-7, mesh)).image, flat, image) < 0.6);
    double distance = 1;
    for (const double alpha : {1.0, 3.0, 10.0, 30.0, 300.0}) {
      const Result result = denoise(image, with_alpha(alpha, mesh));
      CHECK(result.summary.removed == doctest::Approx(rms_distance(result.image, image)));
      CHECK(result.summary.removed < distance);
      distance = result.summary.removed;
    }
    for (const double alpha : {1e3, 1e5, 1e30})
      CHECK(denoise(image, with_alpha(alpha, mesh)).summary.iterations < 300);
  }
  CHECK(cv::norm(denoise(image, with_alpha(1e9)).image, image, cv::NORM_INF) < 1e-6);
}

TEST_CASE("a stripe on one border leaves no trace on the opposite one") {
  cv::Mat image = cv::Mat::zeros(64, 64, CV_32F);
  image.col(0) = 1;
  for (const MeshKind mesh : kAllMeshes) {
    const cv::Mat result = denoise(image, with_alpha(5, mesh, 0.05)).image;
    CHECK(cv::norm(result.col(63), result.col(40), cv::NORM_INF) < 1e-3);
    CHECK(cv::mean(result.col(0))[0] > 0.7);
  }
}

TEST_CASE("locally refined meshes give a better picture from far fewer triangles") {
  const cv::Mat clean = fallen_leaves({160, 160}, 25);
  const cv::Mat noisy = clean + white_noise(clean.size(), 0.1);
  const Result uniform = denoise(noisy, with_alpha(15));
  CHECK(uniform.summary.triangles == 2 * clean.total());
  for (const MeshKind mesh : {MeshKind::graded, MeshKind::adaptive}) {
    const Result refined = denoise(noisy, with_alpha(15, mesh));
    CHECK(refined.summary.triangles < uniform.summary.triangles / 3);
    CHECK(rms_distance(refined.image, clean) < rms_distance(uniform.image, clean));
  }
}

TEST_CASE("the bytes do not depend on the thread count") {
  const cv::Mat image = noisy_scene({230, 190}, 3);
  for (const MeshKind mesh : kAllMeshes) {
    Options options;
    options.mesh = mesh;
    options.threads = 1;
    const Result one = denoise(image, options);
    options.threads = 3;
    const Result three = denoise(image, options);
    CHECK(same_bytes(one.image, three.image));
    CHECK(one.summary.error_bound == three.summary.error_bound);
  }
}

TEST_CASE("the whole pipeline agrees across instruction sets") {
  const cv::Mat image = noisy_scene({70, 50}, 3);
  for (const MeshKind mesh : kAllMeshes) {
    const cv::Mat usual = denoise(image, with_alpha(10, mesh)).image;
    for_each_instruction_set([&](runtime::InstructionSet /*set*/) {
      CHECK(levels_apart(denoise(image, with_alpha(10, mesh)).image, usual, image) < 0.25);
    });
  }
}

TEST_CASE("an iteration limit that is too low is reported, with a bound that still holds") {
  const cv::Mat image = noisy_scene({60, 60});
  for (const MeshKind mesh : kAllMeshes) {
    Options options = with_alpha(10, mesh);
    const cv::Mat converged = denoise(image, options).image;
    options.max_iterations = 2;
    const Result stopped = denoise(image, options);
    CHECK_FALSE(stopped.summary.converged);
    CHECK(rms_distance(stopped.image, converged) < stopped.summary.error_bound);
  }
}

}  // namespace tvdenoise::test
