#include <chrono>
#include <string>
#include <utility>

#include "api/call.hpp"
#include "imaging/stages/volume_run.hpp"
#include "tvdenoise/stack.hpp"

namespace tvdenoise {
namespace {

/// A view of one plane of a matrix with three axes; nothing for any other.
cv::Mat plane_of_volume(const cv::Mat& volume, std::size_t plane) {
  return volume.dims == 3 ? imaging::plane_of(volume, static_cast<int>(plane)) : cv::Mat();
}

/// Takes a mask or a noise map out of the options if it has three axes.
cv::Mat take_if_volume(const char* option, cv::Mat& companion, const cv::Mat& volume) {
  if (companion.dims <= 2) return {};
  if (companion.size != volume.size)
    throw InvalidOption(option, "must have the size of the volume, or of a plane");
  return std::exchange(companion, cv::Mat());
}

Summary timed_volume_run(const Stack& stack, const imaging::PlaneWriter& write, const Options& options,
                         std::size_t held_bytes) {
  const auto start = std::chrono::steady_clock::now();
  Summary summary;
  if (!write) throw Error("no function was given to take the finished planes");
  api::run_call(options, [&](const imaging::Reporter& report) {
    summary = imaging::denoise_stack_as_volume({stack, options}, write, held_bytes, report);
  });
  summary.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return summary;
}

}  // namespace

Summary denoise_volume(const Stack& stack, const std::function<void(std::size_t, const cv::Mat&)>& write,
                       const Options& options) {
  return timed_volume_run(stack, write, options, 0);
}

Result denoise_volume(const cv::Mat& volume, const Options& options) {
  if (volume.empty()) throw Error("the volume is empty");
  if (volume.dims != 3)
    throw Error("a volume has three axes (planes, rows and columns), not " + std::to_string(volume.dims));
  Options of_stack = options;
  const cv::Mat mask = take_if_volume("mask", of_stack.mask, volume);
  const cv::Mat noise_map = take_if_volume("noise_map", of_stack.noise_map, volume);
  const Stack stack{static_cast<std::size_t>(volume.size[0]), [&](std::size_t z) {
                      return StackPlane{plane_of_volume(volume, z), plane_of_volume(mask, z),
                                        plane_of_volume(noise_map, z)};
                    }};
  Result result;
  const auto write = [&](std::size_t z, const cv::Mat& plane) {
    result.image.create(3, volume.size.p, plane.type());
    plane.copyTo(plane_of_volume(result.image, z));
  };
  const auto bytes = [](const cv::Mat& matrix) {
    return matrix.empty() ? 0 : matrix.total() * matrix.elemSize();
  };
  const std::size_t output_bytes = volume.total() * CV_ELEM_SIZE(imaging::output_type(volume, options));
  result.summary =
      timed_volume_run(stack, write, of_stack, bytes(volume) + bytes(mask) + bytes(noise_map) + output_bytes);
  return result;
}

std::vector<Settings> choose_volume_settings(const Stack& stack, const Options& options) {
  std::vector<Settings> settings;
  api::run_call(options, [&](const imaging::Reporter& report) {
    settings = imaging::choose_stack_settings_as_volume({stack, options}, report);
    report(1);
  });
  return settings;
}

}  // namespace tvdenoise
