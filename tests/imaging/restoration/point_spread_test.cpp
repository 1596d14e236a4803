#include "imaging/restoration/point_spread.hpp"

#include <doctest/doctest.h>

#include <numbers>

#include "imaging/restoration/fourier.hpp"
#include "support/noisy_planes.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise::test {
namespace {

imaging::PointSpread spread_of(const cv::Mat& psf, const imaging::Grid& grid = {{1, 100, 100}}) {
  Options options;
  options.psf = psf;
  return {options, grid, {0}, 1};
}

cv::Mat round_spot(int side, double width) {
  const cv::Mat line = cv::getGaussianKernel(side, width, CV_32F);
  return line * line.t();
}

TEST_CASE("a wave along three axes transforms to one frequency, and back") {
  const imaging::Zyx size{6, 5, 36};
  const cv::Mat field = imaging::make_field(size, 3, CV_32FC2);
  imaging::Box{{}, size}.for_each_row([&](imaging::Zyx at) {
    for (; at[2] < size[2]; ++at[2]) {
      const double phase = 2 * std::numbers::pi * (at[0] / 6.0 + 2 * at[1] / 5.0 + 33 * at[2] / 36.0);
      *imaging::sample_at<cv::Vec2f>(field, at) = cv::Vec2d(std::cos(phase), std::sin(phase));
    }
  });
  const cv::Mat wave = field.clone();
  const auto count = static_cast<double>(field.total());
  imaging::fourier_transform(field);
  CHECK(field.at<cv::Vec2f>(1, 2, 33)[0] == doctest::Approx(count));
  CHECK(cv::norm(field) == doctest::Approx(count));
  imaging::fourier_transform(field, true);
  CHECK(cv::norm(cv::Mat(field / count), wave, cv::NORM_INF) < 1e-5);
}

TEST_CASE("a PSF of even size has its centre at n / 2, and any height") {
  cv::Mat_<std::uint16_t> point(8, 6, std::uint16_t{0});
  point(4, 3) = 500;
  CHECK(spread_of(point).reach == imaging::Zyx{});
  point(4, 0) = 1500;
  const cv::Mat_<float> kernel = spread_of(point).kernels.front();
  REQUIRE(kernel.size() == cv::Size(7, 1));
  CHECK(kernel(0) == doctest::Approx(0.75));
  CHECK(kernel(3) == doctest::Approx(0.25));
}

TEST_CASE("a measured bead loses its background and noise, and other kernels nothing") {
  const cv::Mat spot = round_spot(41, 1.5);
  const cv::Mat bead = spread_of(20000 * spot + 100 + white_noise(spot.size(), 3)).kernels.front();
  REQUIRE(std::max(bead.rows, bead.cols) <= 17);
  CHECK(cv::norm(bead, spot({{20 - bead.cols / 2, 20 - bead.rows / 2}, bead.size()}), cv::NORM_L1) < 0.03);
  for (const cv::Mat& whole :
       {round_spot(9, 3), round_spot(15, 4), cv::Mat(cv::Mat::ones(11, 11, CV_32F) / 121)})
    CHECK(cv::norm(spread_of(whole).kernels.front(), whole, cv::NORM_L1) < 1e-5);
}

TEST_CASE("a PSF that is larger than the picture is cut to what can matter") {
  const imaging::PointSpread spread = spread_of(round_spot(61, 10), {{1, 8, 100}});
  CHECK(spread.reach == imaging::Zyx{0, 7, 30});
  CHECK(cv::sum(spread.kernels.front())[0] == doctest::Approx(1));
}

TEST_CASE("a PSF that cannot be one is refused with the cause") {
  const auto refusal = [](const cv::Mat& psf, const imaging::Grid& grid = {{1, 100, 100}}) -> std::string {
    try {
      spread_of(psf, grid);
    } catch (const InvalidOption& error) {
      return error.what();
    }
    return "";
  };
  CHECK(refusal(cv::Mat::zeros(5, 5, CV_8U)).starts_with("psf is empty"));
  CHECK(refusal(cv::Mat_<float>({1, 3}, {1, NAN, 1})).starts_with("psf holds a sample that is NaN"));
  CHECK(refusal(cv::Mat_<float>({1, 3}, {-1, 2, -1})).starts_with("psf holds no light"));
  CHECK(refusal(cv::Mat(std::vector{3, 3, 3}, CV_32F, cv::Scalar(1))).starts_with("psf has 3 axes"));
  CHECK(refusal(round_spot(5, 1), {{9, 9, 9}, 3}).starts_with("psf has 2 axes"));
  CHECK(refusal(cv::Mat(3, 3, CV_32FC2, cv::Scalar(1, 1))).starts_with("psf has 2 channels"));
}

}  // namespace
}  // namespace tvdenoise::test
