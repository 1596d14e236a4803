#include <doctest/doctest.h>

#include "imaging/joint/motion.hpp"
#include "support/joint_stacks.hpp"

namespace tvdenoise::test {
namespace {

constexpr double kFrameSigma = 0.08;

/// 64 x 56 pixels of a larger scene, shifted and turned by so many degrees.
cv::Mat camera_view(cv::Point2d shift, double angle = 0, int shades = 1) {
  cv::Mat scene, view;
  cv::GaussianBlur(fallen_leaves({128, 128}, 300, shades), scene, {}, 0.7);
  cv::Mat_<double> map = cv::getRotationMatrix2D({32, 28}, angle, 1);
  map(0, 2) += 20 + shift.x;
  map(1, 2) += 20 + shift.y;
  cv::warpAffine(scene, view, map, {64, 56}, int{cv::INTER_LANCZOS4} | cv::WARP_INVERSE_MAP);
  return view;
}

TEST_CASE("a shift is found to a fraction of a pixel, and none in noise") {
  for (const cv::Point2d shift : {cv::Point2d(0.4, -0.25), {-7.5, 3.2}, {0, 0}}) {
    const Frames pair = with_noise({camera_view(shift), camera_view({})}, 0.03);
    const cv::Scalar found = cv::mean(imaging::joint::find_motion(pair[0], pair[1], 2 * 0.03 * 0.03));
    CHECK(std::hypot(found[0] - shift.x, found[1] - shift.y) < 0.1);
  }
  const cv::Mat motion =
      imaging::joint::find_motion(white_noise({64, 64}, 1, 1), white_noise({64, 64}, 1, 2), 2);
  CHECK(cv::norm(motion, cv::NORM_INF) < 0.5);
}

TEST_CASE("a pan is followed, and a cut leaves no ghost") {
  Frames clean;
  for (int t = 0; t < 10; ++t) clean.push_back(camera_view({3.3 * t, 1.5 * t}, 0, t < 5 ? 1 : 2));
  const Frames noisy = with_noise(clean, kFrameSigma);
  Options options;
  options.threads = 1;
  const Joined joined = join(noisy, options);
  CHECK(joined.outcome.followed_motion);
  CHECK(rms_of_frames(joined.frames, clean) < 0.9 * rms_of_frames(each_alone(noisy), clean));
  // The share of the other scene in the last frame before the cut.
  const cv::Mat other = camera_view({3.3 * 4, 1.5 * 4}, 0, 2) - clean[4];
  const auto ghost = [&](const cv::Mat& frame) { return other.dot(frame - clean[4]) / other.dot(other); };
  CHECK(ghost(joined.frames[4]) < ghost(denoise(noisy[4]).image) + 0.01);
  options.threads = 3;
  CHECK(rms_of_frames(joined.frames, join(noisy, options).frames) == 0);
}

TEST_CASE("planes that share nothing do as well as alone") {
  Frames clean;
  for (int t = 0; t < 5; ++t) {
    cv::Mat view = camera_view({t % 2 * 40.0, t % 3 * 20.0}, 70.0 * t, t + 1);
    clean.push_back(view);
  }
  const Frames noisy = with_noise(clean, kFrameSigma);
  CHECK(rms_of_frames(join(noisy).frames, clean) < 1.05 * rms_of_frames(each_alone(noisy), clean));
}

TEST_CASE("a colour burst is merged on its first frame, without the passer-by and at its mean brightness") {
  const cv::Rect passer_by(20, 20, 12, 14);
  Frames clean(6);
  cv::RNG random(3);
  for (int t = 0; t < 6; ++t) {
    const double shake = t > 0 ? 1 : 0;
    const cv::Point2d shift{shake * random.uniform(-4.0, 4.0), shake * random.uniform(-4.0, 4.0)};
    const double angle = shake * random.uniform(-1.5, 1.5);
    const cv::Mat grey = camera_view(shift, angle), tint = camera_view(shift, angle, 2);
    cv::merge(Frames{grey, 0.8 * grey + 0.2 * tint, 0.7 * grey}, clean[t]);
    if (t > 0) clean[t](passer_by).setTo(cv::Scalar(0, 0, 0.9));
    if (t % 2 == 1) clean[t] *= 1.2;
  }
  const Frames noisy = with_noise(clean, kFrameSigma);
  const Joined merged = merge(noisy);
  const cv::Mat wanted = 1.1 * clean[0];
  const cv::Mat alone = denoise(noisy[0]).image;
  CHECK(rms_distance(merged.frames[0], wanted) / 1.1 < rms_distance(alone, clean[0]));
  const cv::Rect in_all_frames(38, 8, 18, 40);
  CHECK(rms_distance(merged.frames[0](in_all_frames), wanted(in_all_frames)) / 1.1 <
        0.85 * rms_distance(alone(in_all_frames), clean[0](in_all_frames)));
  CHECK(cv::norm(cv::mean(merged.frames[0](passer_by) - wanted(passer_by))) < 0.03);
  CHECK(merged.outcome.summary.warnings.empty());
}

TEST_CASE("a merge of copies warns that they added nothing") {
  const Frames copies(4, with_noise({camera_view({})}, kFrameSigma).front());
  const Joined merged = merge(copies);
  REQUIRE(merged.outcome.summary.warnings.size() == 1);
  CHECK(rms_distance(merged.frames[0], camera_view({})) < 0.7 * kFrameSigma);
}

}  // namespace
}  // namespace tvdenoise::test
