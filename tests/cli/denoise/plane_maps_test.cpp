// Missing samples, noise maps and sample types, through the whole program.

#include <doctest/doctest.h>

#include <limits>

#include "support/handmade_files.hpp"
#include "support/program_fixture.hpp"

namespace tvdenoise::test {
namespace {

// Lies in the dark ground of noisy_picture(), and in no place that a turn or a flip keeps.
cv::Rect hole_area(int shift = 0) {
  return {3 + shift, 2, 6, 4};
}

cv::Mat mask_without(cv::Rect hole) {
  cv::Mat mask(48, 64, CV_8U, cv::Scalar(255));
  mask(hole) = 0;
  return mask;
}

cv::Mat with_hole(cv::Mat image, double value, cv::Rect hole = hole_area()) {
  image(hole) = cv::Scalar::all(value);
  return image;
}

bool hole_is_kept(const cv::Mat& result, const cv::Mat& input, cv::Rect hole = hole_area()) {
  return same_pixels(result(hole).clone(), input(hole)) && !same_pixels(result, input);
}

TEST_CASE_FIXTURE(ProgramFixture, "a mask, --no-data and the file's tag make the same holes") {
  const cv::Mat noisy = with_hole(noisy_picture(CV_32F, 400, 20), -9999);
  put_bytes(scratch / "mask.png", encoded_by_opencv(".png", mask_without(hole_area())));
  TiffRecipe tagged;
  tagged.more_tags = [](TIFF* tiff) {
    std::string name = "GDALNoDataValue";
    const TIFFFieldInfo field{TIFFTAG_GDAL_NODATA, -1, -1, TIFF_ASCII, FIELD_CUSTOM, 1, 0, name.data()};
    TIFFMergeFieldInfo(tiff, &field, 1);
    TIFFSetField(tiff, TIFFTAG_GDAL_NODATA, "-9999");
  };
  const cv::Mat expected = denoised(noisy, "--no-data -9999");
  CHECK(hole_is_kept(expected, noisy));
  CHECK(same_pixels(denoised(noisy, "--mask mask.png"), expected));
  CHECK(same_pixels(denoised(noisy, "", tagged), expected));
  CHECK_FALSE(hole_is_kept(denoised(noisy, "--no-data none --alpha 0.1", tagged), noisy));
  CHECK(cv::mean(denoised(noisy, "--fill", tagged)(hole_area()))[0] == doctest::Approx(100).epsilon(0.1));
}

TEST_CASE_FIXTURE(ProgramFixture,
                  "a painted mask is 0 where it is black or transparent, as the image is seen") {
  const cv::Mat noisy = noisy_picture(CV_8UC3, 255, 20);
  cv::Mat painted(48, 64, CV_8UC4, cv::Scalar(0, 0, 200, 255));
  painted(hole_area()) = cv::Scalar(0, 0, 0, 255);
  painted(hole_area(20)) = cv::Scalar(0, 0, 200, 0);
  cv::rotate(painted, painted, cv::ROTATE_90_CLOCKWISE);
  put_bytes(scratch / "mask.png", encoded_by_opencv(".png", painted));
  TiffRecipe turned;
  turned.more_tags = [](TIFF* tiff) { TIFFSetField(tiff, TIFFTAG_ORIENTATION, ORIENTATION_RIGHTTOP); };
  const cv::Mat result = denoised(noisy, "--mask mask.png --alpha 10", turned);
  CHECK(hole_is_kept(result, noisy));
  CHECK(hole_is_kept(result, noisy, hole_area(20)));
  CHECK_FALSE(hole_is_kept(result, noisy, hole_area(40)));
}

TEST_CASE_FIXTURE(ProgramFixture, "a stack takes one mask for all planes, or one for each") {
  const cv::Mat noisy = noisy_picture(CV_8U, 255, 20);
  put_tiff(scratch / "in.tif", {noisy, noisy, noisy});
  put_tiff(scratch / "one.tif", {mask_without(hole_area())});
  put_tiff(scratch / "each.tif",
           {mask_without(hole_area()), mask_without(hole_area(10)), mask_without(hole_area(20))});
  for (const std::string mode : {"", " --volume"}) {
    CAPTURE(mode);
    REQUIRE(run("in.tif all.tif --mask one.tif" + mode) == 0);
    REQUIRE(run("in.tif own.tif --mask each.tif" + mode) == 0);
    for (int plane = 0; plane < 3; ++plane) {
      CHECK(hole_is_kept(pixels("all.tif", plane), noisy));
      CHECK(hole_is_kept(pixels("own.tif", plane), noisy, hole_area(10 * plane)));
    }
  }
}

TEST_CASE_FIXTURE(ProgramFixture, "a black or wholly missing plane does not fail a stack") {
  const cv::Mat noisy = noisy_picture(CV_32F, 400, 10);
  const cv::Mat black = cv::Mat::zeros(noisy.size(), CV_32F);
  const cv::Mat missing(noisy.size(), CV_32F, cv::Scalar(std::numeric_limits<float>::quiet_NaN()));
  put_tiff(scratch / "in.tif", {black, noisy, missing, noisy});
  for (const std::string flags : {"", "--noise poisson", "--alpha 0.1", "--volume"}) {
    CAPTURE(flags);
    REQUIRE_MESSAGE(run("in.tif out.tif " + flags) == 0, err);
    CHECK(same_pixels(pixels("out.tif", 2), missing));
    CHECK(cv::norm(pixels("out.tif", 3), noisy_picture(CV_32F, 400, 0)) <
          cv::norm(noisy, noisy_picture(CV_32F, 400, 0)));
    CHECK_FALSE(contains(err, "is valid"));
  }
  put_tiff(scratch / "in.tif", {missing, missing});
  for (const std::string flags : {"", "--volume"}) {
    CHECK(run("in.tif out.tif " + flags) == 0);
    CHECK(contains(err, "no sample"));
  }
}

TEST_CASE_FIXTURE(ProgramFixture, "the saved noise has a plane for each, and serves as a noise map") {
  const cv::Mat clean = noisy_picture(CV_16U, 4000, 0);
  const cv::Mat loud = noisy_picture(CV_16U, 4000, 200, 2);
  put_tiff(scratch / "in.tif", {noisy_picture(CV_16U, 4000, 50), loud});
  REQUIRE(run("in.tif out.tif --save-noise noise.tif --report -") == 0);
  CHECK(contains(err, "; noise: "));
  CHECK(contains(out, "\"noise_found\": "));
  CHECK(cv::mean(pixels("noise.tif", 0))[0] == doctest::Approx(50).epsilon(0.15));
  CHECK(cv::mean(pixels("noise.tif", 1))[0] == doctest::Approx(200).epsilon(0.15));
  REQUIRE(run("in.tif again.tif --noise-map noise.tif") == 0);
  CHECK(cv::norm(pixels("again.tif", 1), clean) < cv::norm(loud, clean) / 2);
}

TEST_CASE_FIXTURE(ProgramFixture, "a map that does not fit is named, and nothing is written over one") {
  const cv::Mat mask = mask_without(hole_area());
  put_tiff(scratch / "in/a.tif", {noisy_picture(CV_8U, 255, 20)});
  put_tiff(scratch / "small.tif", {mask.rowRange(0, 40)});
  put_tiff(scratch / "two.tif", {mask, mask});
  put_tiff(scratch / "maps/a.tif", {mask});
  const std::string original = bytes("maps/a.tif");
  for (const std::string flag : {"--mask", "--noise-map"}) {
    CAPTURE(flag);
    CHECK(run("in/a.tif out.tif " + flag + " small.tif") == 1);
    CHECK(contains(err, "small.tif: is 64x40, but the input is 64x48; " + flag));
    CHECK(run("in/a.tif out.tif " + flag + " two.tif") == 1);
    CHECK(contains(err, "two.tif: has 2 planes, but the input has 1; " + flag));
    const std::string map = " --overwrite " + flag + " maps/a.tif";
    for (const std::string arguments :
         {"in/a.tif maps/a.tif", "in/a.tif out.tif --save-noise maps/a.tif", "in maps"})
      CHECK(run(arguments + map) == 2);
  }
  CHECK(run("in/a.tif out.tif --save-noise in/a.tif") == 2);
  CHECK((bytes("maps/a.tif") == original));
  CHECK_FALSE(exists("out.tif"));
}

TEST_CASE_FIXTURE(ProgramFixture, "--depth rounds once, or not at all") {
  const cv::Mat noisy = noisy_picture(CV_8U, 255, 20);
  const cv::Mat exact = denoised(noisy, "--alpha 10 --depth float");
  REQUIRE(exact.type() == CV_32F);
  const auto distance = [&](const cv::Mat& result, double scale) {
    cv::Mat levels;
    result.convertTo(levels, CV_32F, 1 / scale);
    return cv::norm(levels, exact, cv::NORM_INF);
  };
  CHECK(distance(denoised(noisy, "--alpha 10"), 1) == doctest::Approx(0.5).epsilon(0.02));
  const cv::Mat sixteen = denoised(noisy, "--alpha 10 --depth 16");
  CHECK(sixteen.type() == CV_16U);
  CHECK(distance(sixteen, 257) < 0.51 / 257);
  CHECK(run("in.tif out.png --alpha 10 --depth 16") == 0);
  CHECK(same_pixels(pixels("out.png"), sixteen));
  CHECK(run("in.tif out.png --depth float") != 0);
  CHECK(contains(err, "TIFF"));
  CHECK(denoised(sixteen, "--alpha 1e6 --depth 8").type() == CV_8U);
  CHECK(distance(pixels("out.tif"), 1) < 0.52);
}

TEST_CASE_FIXTURE(ProgramFixture,
                  "--opacity-channel none denoises a fourth band that the file calls opacity") {
  TiffRecipe rgba;
  rgba.extra_samples = {EXTRASAMPLE_UNASSALPHA};
  const cv::Mat noisy = noisy_picture(CV_8UC4, 255, 20);
  const auto fourth = [](const cv::Mat& image) {
    cv::Mat band;
    cv::extractChannel(image, band, 3);
    return band;
  };
  const cv::Mat alone = denoised(fourth(noisy), "--alpha 10");
  CHECK(same_pixels(fourth(denoised(noisy, "--alpha 10", rgba)), fourth(noisy)));
  CHECK(same_pixels(fourth(denoised(noisy, "--alpha 10 --opacity-channel none", rgba)), alone));
}

TEST_CASE_FIXTURE(ProgramFixture, "the library's warnings name the flag that helps") {
  cv::Mat spiked = noisy_picture(CV_8U, 255, 3, 1, {128, 96});
  spiked.setTo(255, random_pixels(CV_8U, 255, spiked.size()) < 10);
  denoised(spiked);
  CHECK_MESSAGE(contains(err, "; try --despike"), err);
  denoised(spiked, "--despike");
  CHECK_FALSE(contains(err, "warning"));
}

TEST_CASE_FIXTURE(ProgramFixture, "the printed flags keep the noise model, the holes and the patch stage") {
  cv::Mat speckled;
  cv::multiply(noisy_picture(CV_32F, 400, 0), noisy_picture(CV_32F, 0, 0.15) + 1, speckled);
  put_tiff(scratch / "in.tif", {speckled});
  put_tiff(scratch / "stack.tif", {speckled, speckled / 3, speckled / 9});
  put_tiff(scratch / "it's a mask.tif", {mask_without(hole_area())});
  for (const std::string flags : {"", "--noise speckle", "--texture --strength 1.3 --despike --depth float",
                                  "--mosaic", "--mask \"it's a mask.tif\" --fill"}) {
    CAPTURE(flags);
    CHECK(reproduces("in.tif", flags));
  }
  CHECK(reproduces("stack.tif", ""));
  CHECK(reproduces("stack.tif", "--noise gaussian"));
}

}  // namespace
}  // namespace tvdenoise::test
