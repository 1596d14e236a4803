#include "imaging/series/joining.hpp"

#include <algorithm>
#include <iterator>

#include "imaging/joint/joint_run.hpp"
#include "imaging/joint/sharing.hpp"
#include "imaging/stages/image_run.hpp"
#include "runtime/caller_scope.hpp"

namespace tvdenoise::imaging {

Summary denoise_joined(const Stack& stack, const Joining& joining,
                       const std::function<void(std::size_t, const cv::Mat&)>& write, const Options& options,
                       std::size_t held_bytes, const Reporter& report) {
  cv::Mat merged;
  JointOutcome outcome = options.merge
                             ? merge_planes(stack, merged, options, held_bytes, report)
                             : denoise_jointly(stack, joining.depth, write, options, held_bytes, report);
  if (options.merge) {
    const runtime::CallerScope as_caller;
    write(0, merged);
  }
  outcome.summary.joined =
      std::to_string(outcome.members) + " " + (outcome.of_channels ? "bands" : joining.members);
  outcome.summary.rank = outcome.rank;
  return outcome.summary;
}

Summary denoise_one_image(const cv::Mat& image, cv::Mat& output, const Options& options,
                          const Reporter& report) {
  if (options.merge) throw InvalidOption("merge", "needs a series of frames, not one image");
  const Stack bands{1, [&](std::size_t) { return StackPlane{image, {}, {}}; }};
  if (options.joint) {
    const auto write = [&](std::size_t, const cv::Mat& result) { result.copyTo(output); };
    return denoise_joined(bands, {}, write, options, image.total() * (image.elemSize() + output.elemSize()),
                          report);
  }
  if (options.mosaic) return denoise_mosaic(image, output, options, report);
  Summary summary = denoise_image(image, output, options, report);
  // Settings are listed for the planes of a series and the chunks of an array, which are no whole input.
  if (summary.settings.size() > 1 && options.per_problem.empty())
    std::ranges::copy(advice_on_joining(bands, {}, false, options), std::back_inserter(summary.advice));
  return summary;
}

std::vector<Warning> advice_on_joining(const Stack& stack, const Joining& joining, bool as_volume,
                                       const Options& options) {
  if (!options.psf.empty() || !options.psf_sigma.empty()) return {};
  const Sharing sharing = find_sharing(stack, joining.depth, options);
  if (sharing == Sharing::none || (as_volume && sharing != Sharing::all)) return {};
  if (as_volume)
    return {
        {"distant planes show the same detail, as in a movie or a spectral cube, and would do better without "
         "`volume`",
         "joint"}};
  const std::string aside =
      joining.members == "planes" && sharing != Sharing::all ? " (slices with `volume`)" : "";
  return {
      {"the " + joining.members + " show one scene, and would come out cleaner together" + aside, "joint"}};
}

}  // namespace tvdenoise::imaging
