#include <cmath>

#include "imaging/joint/sensor_noise.hpp"
#include "imaging/joint/window.hpp"
#include "imaging/stages/image_run.hpp"

namespace tvdenoise::imaging {
namespace {

/// With so many more columns on the left and rows on top, which repeat those a period further in.
cv::Mat shifted_mosaic(const cv::Mat& mosaic, cv::Point shift, int period) {
  if (mosaic.empty() || shift == cv::Point()) return mosaic;
  cv::Mat taller, wider;
  cv::vconcat(mosaic.rowRange(period - shift.y, period), mosaic, taller);
  cv::hconcat(taller.colRange(period - shift.x, period), taller, wider);
  return wider;
}

}  // namespace

bool joins_its_sites(const cv::Mat& image, const Options& options) {
  return options.mosaic && joint::period_of_mosaic(image, options) > 2;
}

Summary denoise_mosaic(const cv::Mat& image, cv::Mat& output, const Options& options,
                       const Reporter& report) {
  // A Bayer frame is a colour image of half its size, which runs in strips and has a mesh to show.
  const int period = joint::period_of_mosaic(image, options);
  if (period == 2) return denoise_image(image, output, options, report);
  const cv::Mat map = joint::noise_is_given(options, options)
                          ? options.noise_map
                          : joint::sensor_noise_map(image, period, options);
  Options unrounded = options;
  unrounded.float_output = true;
  // The image and its map with their shifted copies, the output, and the mean.
  const std::size_t held_bytes =
      image.total() * (3 * image.elemSize() + output.elemSize() + 4 * sizeof(float));
  Options as_stored = options;
  as_stored.despike = false;  // that is for the planes of the sites
  const ImagePlanes samples(image, {0}, as_stored, false);

  // Only sites of one tile help each other. The mean over four ways to lay the tiles gains about 1.5 dB.
  const cv::Point shifts[] = {{0, 0}, {period / 2, period / 2}, {1, period - 1}, {period - 1, 1}};
  constexpr int kShifts = std::size(shifts);
  Planes mean{cv::Mat::zeros(image.size(), CV_32F)};
  Summary summary;
  for (int i = 0; i < kShifts; ++i) {
    const auto moved = [&](const cv::Mat& matrix) { return shifted_mosaic(matrix, shifts[i], period); };
    const Stack stack{1, [&](std::size_t) {
                        return StackPlane{moved(image), moved(options.mask), moved(map)};
                      }};
    const auto add = [&](std::size_t, const cv::Mat& done) {
      cv::Mat share;
      done(cv::Rect(shifts[i], image.size()))
          .convertTo(share, CV_32F, 1 / samples.span() / kShifts, -samples.low() / samples.span() / kShifts);
      mean[0] += share;
    };
    const Summary part =
        denoise_jointly(stack, 1, add, unrounded, held_bytes, joint::nth_part(report, i, kShifts)).summary;
    if (i == 0) summary = part;
    summary.include(part);
  }
  summary.removed =
      std::sqrt(samples.write(mean, 0, output).removed / static_cast<double>(image.total())) * samples.span();
  return summary;
}

}  // namespace tvdenoise::imaging
