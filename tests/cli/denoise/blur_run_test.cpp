#include <doctest/doctest.h>

#include <opencv2/imgproc.hpp>

#include "support/program_fixture.hpp"

namespace tvdenoise::test {
namespace {

struct BlurFixture : ProgramFixture {
  const cv::Mat sharp = noisy_picture(CV_32F, 1, 0, 1, {40, 32});

  /// A point that lies `shift` columns from the centre.
  static cv::Mat point(int shift) {
    cv::Mat kernel = cv::Mat::zeros(5, 7, CV_32F);
    kernel.at<float>(2, 3 + shift) = 1;
    return kernel;
  }

  /// As that point would show the picture.
  static cv::Mat shifted(int shift) {
    return noisy_picture(CV_32F, 1, 0.005, 2, {40, 32}).colRange(4 - shift, 36 - shift).clone();
  }

  [[nodiscard]] double error_of(const cv::Mat& result) const {
    return cv::norm(result, sharp.colRange(4, 36)) / 32;
  }

  void put_stack(const std::string& name, const std::vector<cv::Mat>& pages, const std::string& imagej_keys) {
    TiffRecipe recipe;
    recipe.description = "ImageJ=1.53\nimages=" + std::to_string(pages.size()) + "\n" + imagej_keys;
    recipe.more_tags = [](TIFF* tiff) {
      TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 4.0);
      TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 4.0);
      TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
    };
    put_tiff(scratch / name, pages, recipe);
  }
};

TEST_CASE_FIXTURE(BlurFixture,
                  "a Gaussian blur is undone, with no error bound, and the printed flags repeat that") {
  cv::Mat soft;
  cv::GaussianBlur(sharp, soft, {}, 1.5);
  const cv::Mat result =
      denoised(soft + noisy_picture(CV_32F, 0, 0.005, 1, soft.size()), "--psf Gaussian:1.5 --report -");
  CHECK(cv::norm(result, sharp) < 0.6 * cv::norm(soft, sharp));
  CHECK(contains(out, "\"error_bound\": null"));
  CHECK(reproduces("in.tif", "--psf gaussian:1.5"));
}

TEST_CASE_FIXTURE(BlurFixture, "each channel gets its own kernel") {
  put_tiff(scratch / "psf.tif", {point(2), point(-2)});
  put_stack("two.tif", {shifted(2), shifted(-2)}, "channels=2\n");
  REQUIRE_MESSAGE(run("two.tif out.tif --psf psf.tif") == 0, err);
  for (const int channel : {0, 1}) CHECK(error_of(pixels("out.tif", channel)) < 0.2 * error_of(shifted(2)));
}

TEST_CASE_FIXTURE(BlurFixture, "a PSF that does not fit is refused by its name") {
  put_tiff(scratch / "in.tif", {shifted(0)});
  for (const std::vector<cv::Mat>& planes : {std::vector<cv::Mat>{cv::Mat::zeros(3, 3, CV_32F)},
                                             {cv::Mat(3, 3, CV_32F, cv::Scalar(NAN))},
                                             {point(0), point(0)},
                                             {point(0), cv::Mat::ones(3, 3, CV_32F)}}) {
    put_tiff(scratch / "bead.tif", planes);
    CHECK(run("in.tif out.tif --psf bead.tif") == 1);
    CHECK_MESSAGE(contains(err, "bead.tif: "), err);
    CHECK_FALSE(exists("out.tif"));
  }
  CHECK(run("in.tif bead.tif --psf bead.tif") == 2);
}

TEST_CASE_FIXTURE(BlurFixture, "a PSF with another calibration gives a warning") {
  put_stack("in.tif", std::vector(3, shifted(0).rowRange(4, 16).clone()), "slices=3\nunit=um\nspacing=0.5\n");
  for (const std::string spacing : {"0.5", "1"}) {
    put_stack("bead.tif", {0 * point(0), point(0), 0 * point(0)},
              "slices=3\nunit=um\nspacing=" + spacing + "\n");
    REQUIRE_MESSAGE(run("in.tif out.tif --volume --alpha 100 --psf bead.tif") == 0, err);
    CHECK(contains(err, "calibration") == (spacing == "1"));
  }
}

TEST_CASE_FIXTURE(ProgramFixture, "the comparison shows the stripes that were taken out") {
  cv::Mat striped = noisy_picture(CV_32F, 1, 0.01, 1, {96, 64});
  cv::RNG random(5);
  for (int y = 0; y < striped.rows; ++y) striped.row(y) += random.gaussian(0.04);
  denoised(striped, "--destripe --save-comparison shown.png");
  cv::Mat removed;
  cv::extractChannel(pixels("shown.png").colRange(2 * 96, 3 * 96), removed, 0);
  cv::Mat rows;
  cv::reduce(removed, rows, 1, cv::REDUCE_AVG, CV_32F);
  cv::Scalar mean, of_rows, of_pixels;
  cv::meanStdDev(rows, mean, of_rows);
  cv::meanStdDev(removed, mean, of_pixels);
  CHECK(of_rows[0] > 0.9 * of_pixels[0]);
}

}  // namespace
}  // namespace tvdenoise::test
