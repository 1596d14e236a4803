#include "tvdenoise/stack.hpp"

#include <algorithm>
#include <opencv2/core.hpp>

#include "imaging/settings/resolve_noise.hpp"
#include "imaging/sources/image_checks.hpp"

namespace tvdenoise {
namespace {

/// The plane, with the options' mask and map where it has none of its own.
StackPlane read_stack_plane(const Stack& stack, std::size_t index, Options options) {
  StackPlane plane = stack.read(index);
  if (!plane.mask.empty()) options.mask = plane.mask;
  if (!plane.noise_map.empty()) options.noise_map = plane.noise_map;
  imaging::check_image(plane.image, options);
  return {plane.image, options.mask, options.noise_map};
}

std::vector<Settings> choose_for_plane(const StackPlane& plane, Options options) {
  options.mask = plane.mask;
  options.noise_map = plane.noise_map;
  // How many planes will be tried is not known, so the calls only offer to cancel.
  if (options.progress) options.progress = [outer = options.progress](const Progress&) { return outer({}); };
  return choose_settings(plane.image, options);
}

/// The middles of the first, the middle and the last plane, one below the other. Between them they have the
/// brightnesses of a stack that fades.
StackPlane montage_of(const Stack& stack, const Options& options) {
  constexpr int kMostRows = 512;
  std::vector<cv::Mat> images;
  std::vector<cv::Mat> masks;
  for (const std::size_t index : {std::size_t{0}, stack.planes / 2, stack.planes - 1}) {
    const StackPlane plane = read_stack_plane(stack, index, options);
    const cv::Mat& image = plane.image;
    if (!images.empty() && (image.cols != images[0].cols || image.type() != images[0].type()))
      throw Error("the planes of the stack differ in size or type");
    const int period =
        image.rows < 2 * imaging::kNoiseBlockSide ? std::min(2, image.rows) : 2 * imaging::kNoiseBlockSide;
    const int rows = std::min(kMostRows, image.rows) / period * period;
    const cv::Range middle = cv::Range(0, rows) + (image.rows - rows) / 4 * 2;
    images.push_back(image.rowRange(middle).clone());
    cv::Mat mask(rows, image.cols, CV_8U, cv::Scalar(1));
    if (!plane.mask.empty()) cv::extractChannel(plane.mask.rowRange(middle), mask, 0);
    masks.push_back(mask);
  }
  StackPlane montage;
  cv::vconcat(images, montage.image);
  cv::vconcat(masks, montage.mask);
  return montage;
}

/// One detector has one gain and offset, and one plane alone may not span enough brightness to fit them.
Options with_photon_law(const Stack& stack, Options options) {
  const std::vector<Settings> fitted = choose_for_plane(montage_of(stack, options), options);
  options.per_problem.resize(fitted.size(), static_cast<const Settings&>(options));
  for (std::size_t i = 0; i < fitted.size(); ++i) {
    if (!(fitted[i].sigma > 0)) continue;
    options.per_problem[i].gain = fitted[i].gain;
    options.per_problem[i].offset = fitted[i].offset;
  }
  return options;
}

/// Each band takes its settings from the plane nearest the middle in which it has noise.
std::vector<Settings> settings_near_middle(const Stack& stack, Options options) {
  const auto has_noise = [](const Settings& band) { return band.sigma > 0; };
  std::vector<Settings> bands;
  for (std::size_t step = 0; step < stack.planes; ++step) {
    const std::size_t distance = (step + 1) / 2;
    const std::size_t index = step % 2 == 0 ? stack.planes / 2 + distance : stack.planes / 2 - distance;
    const std::vector<Settings> found = choose_for_plane(read_stack_plane(stack, index, options), options);
    if (bands.empty()) bands = found;
    // The first plane has decided whether three channels are colour.
    options.keep_colour = true;
    if (bands.size() == 3) options.channels = ChannelKind::independent;
    if (found.size() != bands.size()) throw Error("the planes of the stack differ in their channels");
    for (std::size_t i = 0; i < bands.size(); ++i) {
      if (!has_noise(bands[i]) && has_noise(found[i])) bands[i] = found[i];
    }
    if (std::ranges::all_of(bands, has_noise)) break;
  }
  return bands;
}

}  // namespace

Options options_for_stack(const Stack& stack, const Options& options) {
  options.validate();
  if (stack.planes == 0 || !stack.read) throw Error("the stack has no planes");
  Options chosen = options;
  chosen.noise = imaging::noise_kind(options);
  const bool shares_a_law = chosen.noise == NoiseKind::poisson && stack.planes > 1;
  chosen.per_problem = settings_near_middle(stack, shares_a_law ? with_photon_law(stack, options) : options);
  chosen.strength = 1;
  // Without a profile, each plane's own noise is measured.
  for (std::size_t i = 0; i < chosen.per_problem.size(); ++i)
    chosen.per_problem[i].noise_profile =
        (options.per_problem.empty() ? options : options.per_problem[i]).noise_profile;
  return chosen;
}

}  // namespace tvdenoise
