#include "tvdenoise/denoise.hpp"

#include <chrono>

#include "api/call.hpp"
#include "imaging/series/joining.hpp"
#include "imaging/sources/image_checks.hpp"
#include "imaging/stages/image_run.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise {
namespace {

bool overlap(const cv::Mat& first, const cv::Mat& second) {
  const auto end = [](const cv::Mat& image) {
    return image.ptr(image.rows - 1) + image.cols * image.elemSize();
  };
  return std::less<>()(first.data, end(second)) && std::less<>()(second.data, end(first));
}

Summary denoise_into(const cv::Mat& image, cv::Mat& output, const Options& options,
                     const imaging::Reporter& report) {
  imaging::check_image(image, options);
  const int type = imaging::output_type(image, options);
  const bool fits = output.size == image.size && output.type() == type;
  const auto overlaps = [&](const cv::Mat& input) { return !input.empty() && overlap(input, output); };
  const bool direct = fits && !overlaps(image) && !overlaps(options.mask) && !overlaps(options.noise_map);
  cv::Mat result = direct ? output : runtime::make_result(image.size(), type);
  Summary summary = imaging::denoise_one_image(image, result, options, report);
  report(1);
  if (!fits) {
    output = result;
  } else if (!direct) {
    result.copyTo(output);
  }
  return summary;
}

}  // namespace

Summary denoise(const cv::Mat& image, cv::Mat& output, const Options& options) {
  const auto start = std::chrono::steady_clock::now();
  Summary summary;
  api::run_call(options, [&](const imaging::Reporter& report) {
    summary = denoise_into(image, output, options, report);
  });
  summary.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return summary;
}

Result denoise(const cv::Mat& image, const Options& options) {
  Result result;
  result.summary = denoise(image, result.image, options);
  return result;
}

std::vector<Settings> choose_settings(const cv::Mat& image, const Options& options) {
  std::vector<Settings> settings;
  api::run_call(options, [&](const imaging::Reporter& report) {
    imaging::check_image(image, options);
    settings = imaging::choose_image_settings(image, options, report);
    report(1);
  });
  return settings;
}

}  // namespace tvdenoise
