#include <doctest/doctest.h>

#include <opencv2/imgproc.hpp>

#include "support/program_fixture.hpp"

namespace tvdenoise::test {
namespace {

struct JointFixture : ProgramFixture {
  /// Patches of many brightnesses, which one plane alone cannot restore well.
  static cv::Mat scene(int seed = 0) {
    cv::Mat patches(16, 16, CV_32F);
    cv::RNG(seed + 1).fill(patches, cv::RNG::UNIFORM, 60, 190);
    cv::resize(patches, patches, {48, 48}, 0, 0, cv::INTER_NEAREST);
    return patches;
  }

  /// Plane i shows scene i % `scenes`.
  static std::vector<cv::Mat> frames(int count, int scenes = 1) {
    std::vector<cv::Mat> pages(count);
    for (int i = 0; i < count; ++i) {
      cv::Mat noise(48, 48, CV_32F);
      cv::RNG(100 + i).fill(noise, cv::RNG::NORMAL, 0, kSigma);
      cv::Mat(scene(i % scenes) + noise).convertTo(pages[i], CV_8U);
    }
    return pages;
  }

  void put_stack(const std::vector<cv::Mat>& pages, const std::string& imagej_keys) {
    TiffRecipe recipe;
    recipe.description = "ImageJ=1.53\nimages=" + std::to_string(pages.size()) + "\n" + imagej_keys;
    put_tiff(scratch / "in.tif", pages, recipe);
  }

  [[nodiscard]] double error_of(const std::string& name, std::size_t plane = 0, int seed = 0) const {
    cv::Mat result;
    pixels(name, plane).convertTo(result, CV_32F);
    return cv::norm(result, scene(seed)) / 48;
  }

  static constexpr double kSigma = 15;
};

TEST_CASE_FIXTURE(JointFixture,
                  "--joint joins the frames of each channel, and advice names it where it helps") {
  put_stack(frames(12, 2), "channels=2\nframes=6\n");
  REQUIRE(run("in.tif alone.tif --report -") == 0);
  CHECK(contains(err, "advice: in.tif: the frames show one scene"));
  CHECK(contains(out, "try --joint\"]"));
  REQUIRE_MESSAGE(run("in.tif out.tif --joint --strength 1.1 --report -") == 0, err);
  CHECK(contains(out, "\"joined\": \"6 frames\", \"rank\": "));
  CHECK(contains(out, "\"flags\": \"--strength 1.1 --joint\""));
  CHECK(contains(out, "\"advice\": []"));
  for (const int plane : {0, 11})
    CHECK(error_of("out.tif", plane, plane % 2) < 0.75 * error_of("alone.tif", plane, plane % 2));

  put_stack(frames(4, 4), "frames=4\n");
  REQUIRE(run("in.tif out.tif --alpha 20") == 0);
  CHECK_FALSE(contains(err, "--joint"));
}

TEST_CASE_FIXTURE(JointFixture, "--joint takes channels, the bands of a page, and numbered files") {
  const std::vector<cv::Mat> pages = frames(5);
  put_stack(pages, "channels=5\n");
  REQUIRE_MESSAGE(run("in.tif out.tif --joint") == 0, err);
  CHECK(contains(err, "5 channels joined"));
  CHECK(error_of("out.tif", 4) < 0.6 * kSigma);

  for (int i = 0; i < 5; ++i) put_tiff(scratch / "in" / ("f" + std::to_string(8 + i) + ".tif"), {pages[i]});
  REQUIRE_MESSAGE(run("in out --joint") == 0, err);
  CHECK(same_pixels(pixels("out/f12.tif"), pixels("out.tif", 4)));

  cv::Mat cube;
  cv::merge(pages, cube);
  TiffRecipe bands;
  bands.photometric = PHOTOMETRIC_MINISBLACK;
  bands.extra_samples.assign(4, EXTRASAMPLE_UNSPECIFIED);
  cv::extractChannel(denoised(cube, "--joint", bands), cube, 4);
  CHECK(contains(err, "5 bands joined"));
  CHECK(same_pixels(cube, pixels("out/f12.tif")));
}

TEST_CASE_FIXTURE(JointFixture, "--merge makes one picture of a stack, a folder or a list of frames") {
  const std::vector<cv::Mat> pages = frames(4);
  put_stack(pages, "frames=4\n");
  for (int i = 0; i < 4; ++i) put_tiff(scratch / "in" / ("f" + std::to_string(8 + i) + ".tif"), {pages[i]});
  REQUIRE_MESSAGE(run("in.tif out.tif --merge") == 0, err);
  CHECK(io::ImageReader(scratch / "out.tif").planes().size() == 1);
  CHECK(error_of("out.tif") < 0.65 * kSigma);
  for (const std::string input : {"in.tif", "in", "in/f8.tif in/f9.tif in/f1?.tif"}) {
    REQUIRE_MESSAGE(run(input + " out.png --merge") == 0, err);
    CHECK(same_pixels(pixels("out.png"), pixels("out.tif")));
  }
  REQUIRE_MESSAGE(run("in merged/ --merge") == 0, err);
  CHECK(same_pixels(pixels("merged/f8.tif"), pixels("out.tif")));
  CHECK_FALSE(exists("merged/f9.tif"));
  CHECK(run("in in/f10.tif --merge") == 2);
  CHECK(run("in/f8.tif in/f9.tif in/f10.tif --merge") == 2);
  CHECK(same_pixels(pixels("in/f10.tif"), pages[2]));
}

TEST_CASE_FIXTURE(JointFixture, "what cannot be joined is refused with its cause") {
  put_stack(frames(4), "channels=2\nframes=2\n");
  put_tiff(scratch / "one.tif", frames(1));
  put_tiff(scratch / "sizes.tif", {frames(1)[0], noisy_picture(CV_8U, 255, 20)});
  for (const auto& [arguments, words] :
       {std::pair("one.tif --joint", "single plane"),
        {"one.tif --merge", "single plane"},
        {"sizes.tif --joint", "--joint needs planes of one size"},
        {"in.tif --merge", "--merge makes one picture"},
        {"in.tif --merge --volume", "--volume cannot be combined with --merge"},
        {"in.tif --joint --save-noise n.tif", "with --save-noise"}}) {
    CHECK(run(std::string(arguments) + " out.tif") != 0);
    CHECK_MESSAGE(contains(err, words), err);
    CHECK_FALSE(exists("out.tif"));
  }
}

}  // namespace
}  // namespace tvdenoise::test
