#include "imaging/sources/checked_stack.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <opencv2/core/check.hpp>
#include <string>

#include "imaging/sources/image_checks.hpp"
#include "runtime/caller_scope.hpp"

namespace tvdenoise::imaging {
namespace {

/// Beyond this the planes hardly feel each other, and single precision no longer holds their coupling.
constexpr int kMostSpacingRatio = 1000;

void check_volume_options(const Options& options) {
  if (options.mesh != MeshKind::uniform)
    throw InvalidOption("mesh", "must be uniform for a volume: graded and adaptive meshes are for images");
  for (const auto& [set, name] :
       {std::pair(options.mosaic, "mosaic"), std::pair(options.keep_edges, "keep_edges"),
        std::pair(options.keep_mesh, "keep_mesh"), std::pair(options.keep_noise, "keep_noise")}) {
    if (set) throw InvalidOption(name, "applies to images, not to a volume");
  }
  if (!std::ranges::all_of(options.spacing, [](double side) { return std::isfinite(side) && side > 0; }))
    throw InvalidOption("spacing", "must be three positive numbers");
  const auto [shortest, longest] = std::ranges::minmax(options.spacing);
  if (longest / shortest > kMostSpacingRatio) {
    throw InvalidOption("spacing", "has sides that differ more than " + std::to_string(kMostSpacingRatio) +
                                       " times; check their units, or denoise plane by plane");
  }
}

std::string describe_plane(const cv::Mat& image) {
  if (image.empty() || image.dims != 2) return "no image with two axes";
  return std::to_string(image.cols) + " x " + std::to_string(image.rows) + " pixels of " +
         cv::typeToString(image.type());
}

}  // namespace

CheckedStack::CheckedStack(const Stack& stack, const Options& options) : stack_(stack), options_(options) {
  check_volume_options(options);
  if (stack.planes == 0 || !stack.read) throw Error("the volume has no planes");
  if (stack.planes == 1) throw Error("a volume needs at least two planes; denoise a single one as an image");
  if (stack.planes > INT_MAX / 2) throw Error("the volume has too many planes");
  first_ = read_unchecked(0);
  check_image(first_.image, first_.options);
  if (first_.image.total() > INT_MAX / 2) throw Error("the volume's planes are too large");
}

Grid CheckedStack::grid() const {
  Spacing sides = options_.spacing;
  const double shortest = std::ranges::min(sides);
  for (double& side : sides) side /= shortest;
  return {{planes(), size().height, size().width}, 3, sides};
}

CheckedPlane CheckedStack::read_unchecked(int plane) const {
  const runtime::CallerScope as_caller;
  const StackPlane found = stack_.read(plane);
  CheckedPlane checked{found.image, options_};
  if (!found.mask.empty()) checked.options.mask = found.mask;
  if (!found.noise_map.empty()) checked.options.noise_map = found.noise_map;
  return checked;
}

CheckedPlane CheckedStack::read(int plane) const {
  CheckedPlane found = read_unchecked(plane);
  if (found.image.size != first_.image.size || found.image.type() != first_.image.type()) {
    throw Error("the planes of a volume must be alike, but plane " + std::to_string(plane + 1) + " has " +
                describe_plane(found.image) + " and the first " + describe_plane(first_.image));
  }
  const cv::Mat& map = found.options.noise_map;
  if (map.empty() != first_.options.noise_map.empty() ||
      map.channels() != first_.options.noise_map.channels())
    throw InvalidOption("noise_map", "must be given for all planes or for none, and with the same channels");
  if (!found.options.mask.empty() && found.options.mask.depth() != CV_8U)
    throw InvalidOption("mask", "must hold 8-bit samples");
  check_image(found.image, found.options);
  if (removes_patterns(options_)) found.image = without_patterns(plane, found);
  return found;
}

cv::Mat CheckedStack::without_patterns(int number, const CheckedPlane& plane) const {
  // Planes are read two or three times. Without a budget to keep to, so much of them is cleaned only once.
  constexpr std::size_t kKeptBytes = 256 << 20;
  if (const auto known = cleaned_.find(number); known != cleaned_.end()) return known->second;
  Options options = plane.options;
  options.float_output = false;
  const CleanedImage cleaned(plane.image, options, 0, {});
  if (patterns_found_.empty()) patterns_found_ = cleaned.found;
  if (!options.max_memory && cleaned_.size() * plane.image.total() * plane.image.elemSize() < kKeptBytes)
    cleaned_[number] = cleaned.image.clone();
  return cleaned.image;
}

}  // namespace tvdenoise::imaging
