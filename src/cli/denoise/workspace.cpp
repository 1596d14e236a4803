#include "cli/denoise/workspace.hpp"

#include <sys/resource.h>

#include <algorithm>

#include "api/call.hpp"
#include "imaging/stages/image_run.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::cli {
namespace {

/// Stacks and pools that stand by would then take what the codecs need.
bool is_memory_limited(const Command& command) {
  const auto is_set = [](auto resource) {
    rlimit limit{};
    return getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY;
  };
  return command.options.max_memory || is_set(RLIMIT_AS) || is_set(RLIMIT_DATA);
}

}  // namespace

void Workspace::prepare_for(const io::ImageReader& reader) {
  const auto is_small = [](const io::Plane& plane) {
    return plane.layout.pixel_count() <= kMostPixelsOfSmallPlane;
  };
  if (command_.volume || !std::ranges::all_of(reader.planes(), is_small) || is_memory_limited(command_)) {
    kept_.reset();
    return;
  }
  if (!kept_) kept_.emplace(command_.options.threads);
  const io::Layout& first = reader.planes().front().layout;
  api::expect_image(first.pixel_count() * first.channels, command_.options.mesh, first.bytes_in_memory());
}

cv::Mat Workspace::result_for(const cv::Mat& image, const Options& options) const {
  return kept_ ? runtime::make_plane(image.size(), imaging::output_type(image, options)) : cv::Mat();
}

}  // namespace tvdenoise::cli
