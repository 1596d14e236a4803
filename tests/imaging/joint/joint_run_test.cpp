#include <doctest/doctest.h>

#include "imaging/joint/sharing.hpp"
#include "support/joint_stacks.hpp"
#include "support/mosaics.hpp"

namespace tvdenoise::test {
namespace {

const cv::Size kJointSize(48, 40);
constexpr double kJointSigma = 0.08;

Frames still_frames(int count) {
  Frames frames(count);
  for (cv::Mat& frame : frames) frame = fallen_leaves(kJointSize, 30);
  return frames;
}

/// Mixtures of two pictures.
Frames spectral_bands(int count) {
  const cv::Mat first = fallen_leaves(kJointSize, 30), second = fallen_leaves(kJointSize, 30, 2);
  Frames bands(count);
  for (int t = 0; t < count; ++t) bands[t] = first * (1 + 0.6 * std::sin(t)) + second * std::cos(0.7 * t);
  return bands;
}

imaging::Sharing sharing_in(const Frames& frames) {
  return imaging::find_sharing(stack_of_frames(frames), 1, {});
}

TEST_CASE("bands with unequal noise are joined alike as planes and as channels") {
  const Frames clean = spectral_bands(16);
  Frames noisy = with_noise(clean, kJointSigma);
  for (std::size_t t = 0; t < noisy.size(); t += 3) noisy[t] = clean[t] + 2.5 * (noisy[t] - clean[t]);
  const Joined joined = join(noisy);
  CHECK(joined.outcome.rank == 2);
  CHECK(rms_of_frames(joined.frames, clean) < 0.7 * rms_of_frames(each_alone(noisy), clean));

  Frames cube(1), bands;
  cv::merge(noisy, cube[0]);
  const Joined as_channels = join(cube);
  CHECK(as_channels.outcome.of_channels);
  cv::split(as_channels.frames.at(0), bands);
  CHECK(rms_of_frames(bands, joined.frames) == 0);
}

TEST_CASE("a transient keeps its height and its frame, and stays in its cell") {
  const cv::Rect first(6, 6, 9, 9), second(18, 8, 9, 9);
  constexpr double kHeight = 3 * kJointSigma;
  Frames clean = still_frames(40);
  for (const int t : {5, 17, 30}) clean[t](first) += kHeight;
  for (const int t : {11, 24}) clean[t](second) += kHeight;
  clean[35].at<float>(30, 40) += 15 * kJointSigma;
  const Frames result = join(with_noise(clean, kJointSigma)).frames;
  for (std::size_t t = 0; t < clean.size(); ++t) {
    CAPTURE(t);
    // The noise of a mean over the cell is 0.037 of the height.
    for (const cv::Rect cell : {first, second})
      CHECK(std::abs(cv::mean(result[t](cell) - clean[t](cell))[0]) < 0.2 * kHeight);
  }
  CHECK(std::abs(result[35].at<float>(30, 40) - clean[35].at<float>(30, 40)) < 3 * kJointSigma);
  CHECK(std::abs(result[34].at<float>(30, 40) - clean[34].at<float>(30, 40)) < kJointSigma);
}

TEST_CASE("each frame of few photons keeps its total, and stays positive") {
  Frames counts(24);
  for (int t = 0; t < 24; ++t) {
    const double photons = 1.0 / (1 + t / 8.0);
    count_photons(fallen_leaves(kJointSize, 30), photons, t + 1).convertTo(counts[t], CV_16U, photons);
  }
  Options options;
  options.float_output = true;
  const Frames result = join(counts, options).frames;
  for (std::size_t t = 0; t < counts.size(); ++t) {
    CHECK(cv::sum(result[t])[0] == doctest::Approx(cv::sum(counts[t])[0]).epsilon(1e-3));
    CHECK(cv::checkRange(result[t], true, nullptr, 0, 1.5));
  }
}

TEST_CASE("holes, dead bands and repeated frames come back as they should, and harm no other") {
  const Frames clean = spectral_bands(16);
  Frames noisy = with_noise(clean, kJointSigma);
  const double whole = rms_distance(join(noisy).frames[8], clean[8]);
  noisy[0].setTo(7);
  noisy[1].setTo(NAN);
  noisy[3] = noisy[2].clone();
  const cv::Rect hole(10, 10, 12, 9);
  noisy[7](hole).setTo(-9999);
  Options options;
  options.no_data = -9999;
  const Frames result = join(noisy, options).frames;
  CHECK(same_bytes(result[0], noisy[0]));
  CHECK(same_bytes(result[1], noisy[1]));
  CHECK(same_bytes(result[3], result[2]));
  CHECK(same_bytes(result[7](hole), noisy[7](hole)));
  CHECK(rms_distance(result[8], clean[8]) < 1.15 * whole);

  options.fill = true;
  CHECK(rms_distance(join(noisy, options).frames[7](hole), clean[7](hole)) < kJointSigma / 2);
}

TEST_CASE("a long movie is held a window at a time, which does not show") {
  const cv::Mat scene = fallen_leaves({32, 32}, 12);
  const Frames noisy = with_noise(Frames(270, scene), kJointSigma);
  std::size_t read = 0, written = 0, most_held = 0;
  const Stack stack{noisy.size(), [&](std::size_t i) {
                      read = std::max(read, i + 1);
                      most_held = std::max(most_held, read - written);
                      return StackPlane{noisy[i], {}, {}};
                    }};
  cv::Mat last;
  double most_step = 0;
  const auto write = [&](std::size_t, const cv::Mat& plane) {
    if (++written > 1) most_step = std::max(most_step, rms_distance(plane, last));
    last = plane.clone();
  };
  api::run_call(
      {}, [&](const imaging::Reporter& report) { imaging::denoise_jointly(stack, 1, write, {}, 0, report); });
  CHECK(written == noisy.size());
  CHECK(most_held <= 128);
  CHECK(most_step < kJointSigma / 4);
  CHECK(rms_distance(last, scene) < kJointSigma / 5);
}

TEST_CASE("a small budget shortens the windows, and a smaller one is refused with what would do") {
  const Frames clean = still_frames(12), noisy = with_noise(clean, kJointSigma);
  Options options;
  options.max_memory = 1 << 20;
  try {
    join(noisy, options);
    FAIL("the budget was accepted");
  } catch (const MemoryBudgetTooSmall& refusal) {
    options.max_memory = refusal.needed();
  }
  const Joined joined = join(noisy, options);
  CHECK(joined.frames.size() == noisy.size());
  CHECK(rms_of_frames(joined.frames, clean) < kJointSigma / 2);
}

TEST_CASE("volumes in time are joined") {
  constexpr int kDepth = 4;
  Frames clean;
  for (int i = 0; i < 10 * kDepth; ++i) clean.push_back(fallen_leaves({32, 24}, 10, 1 + i % kDepth));
  const Joined joined = join(with_noise(clean, kJointSigma), {}, kDepth);
  CHECK(joined.outcome.members == 10);
  CHECK(rms_of_frames(joined.frames, clean) < 0.3 * kJointSigma);
}

TEST_CASE("joining does not depend on the threads, reports its progress and can be cancelled") {
  const Frames noisy = with_noise(spectral_bands(10), kJointSigma);
  Options options;
  options.threads = 1;
  double done = 0;
  options.progress = [&](const Progress& progress) { return done = progress.fraction, true; };
  const Frames first = join(noisy, options).frames;
  CHECK(done == 1);
  options.threads = 3;
  CHECK(rms_of_frames(first, join(noisy, options).frames) == 0);
  options.progress = [](const Progress& progress) { return progress.fraction < 0.5; };
  CHECK_THROWS_AS(join(noisy, options), Cancelled);
}

TEST_CASE("planes of any small size are joined and merged to finite values") {
  for (const cv::Size size : {cv::Size(1, 1), {2, 1}, {1, 37}, {5, 3}, {70, 2}, {21, 23}}) {
    for (const int count : {2, 11}) {
      CAPTURE(size);
      const Frames noisy = with_noise(Frames(count, cv::Mat(size, CV_32F, cv::Scalar(0.5))), kJointSigma);
      for (const cv::Mat& frame : join(noisy).frames) CHECK(cv::checkRange(frame));
      CHECK(cv::checkRange(merge(noisy).frames[0]));
    }
  }
}

TEST_CASE("what cannot be joined is refused with the cause") {
  Frames frames = with_noise(still_frames(3), kJointSigma);
  CHECK_THROWS_WITH_AS(join({}), doctest::Contains("no planes"), Error);
  CHECK_THROWS_WITH_AS(join({frames[0]}), doctest::Contains("nothing to join"), Error);
  CHECK_THROWS_WITH_AS(merge({frames[0]}), doctest::Contains("nothing to merge"), Error);
  CHECK_THROWS_WITH_AS(join(frames, {}, 2), doctest::Contains("whole volumes"), Error);
  Options options;
  options.keep_edges = true;
  CHECK_THROWS_AS(join(frames, options), InvalidOption);
  frames[2] = frames[2].rowRange(0, 20);
  CHECK_THROWS_WITH_AS(join(frames), doctest::Contains("plane 3 has 48 x 20"), Error);
  CHECK_THROWS_WITH_AS(merge(frames), doctest::Contains("plane 3 has 48 x 20"), Error);
}

TEST_CASE("mosaics of every period lose most of their noise, and keep their colours") {
  for (const std::string_view tile : {kBayer, kQuadBayer, kXTrans}) {
    CAPTURE(tile);
    const cv::Mat clean = mosaic_scene(tile, {125, 110}), noisy = count_photons(clean, 100);
    Options options;
    options.mosaic = true;
    cv::Mat result(noisy.size(), CV_32F);
    api::run_call(options, [&](const imaging::Reporter& report) {
      imaging::denoise_mosaic(noisy, result, options, report);
    });
    CHECK(rms_distance(result, clean) < 0.62 * rms_distance(noisy, clean));

    options.mask = white_noise(noisy.size(), 1) < 2;
    api::run_call(options, [&](const imaging::Reporter& report) {
      imaging::denoise_mosaic(noisy, result, options, report);
    });
    CHECK(cv::norm(result, noisy, cv::NORM_INF, ~options.mask) == 0);
    CHECK(rms_distance(result, clean) < 0.7 * rms_distance(noisy, clean));
  }
}

TEST_CASE("sharing tells a cube from a volume and from unrelated planes") {
  const cv::Size size(96, 96);
  Frames still, drifting, unrelated;
  for (int t = 0; t < 12; ++t) {
    still.push_back(correlated_noise(size, 1, 2));
    unrelated.push_back(correlated_noise(size, 1, 2, t + 1));
    drifting.push_back(t == 0 ? still[0] : cv::Mat(0.7 * drifting.back() + 0.7 * unrelated.back()));
  }
  CHECK(sharing_in(with_noise(still, 0.1, 99)) == imaging::Sharing::all);
  CHECK(sharing_in(with_noise(drifting, 0.1, 99)) == imaging::Sharing::neighbours);
  CHECK(sharing_in(with_noise(unrelated, 0.1, 99)) == imaging::Sharing::none);
  CHECK(sharing_in(still) == imaging::Sharing::none);
  CHECK(sharing_in({still[0]}) == imaging::Sharing::none);
}

}  // namespace
}  // namespace tvdenoise::test
