#include "imaging/joint/plan.hpp"

#include "imaging/settings/rounding.hpp"
#include "imaging/stages/image_run.hpp"
#include "imaging/strips/strip_plan.hpp"

namespace tvdenoise::imaging::joint {

std::vector<const StoredMember*> of_problem(const HeldMembers& held, int problem) {
  std::vector<const StoredMember*> members;
  members.reserve(held.size());
  for (const std::vector<StoredMember>& member : held) members.push_back(&member[problem]);
  return members;
}

WindowPlan plan_windows(const MemberStack& stack, int wanted, int shortest, const Options& options,
                        std::size_t held_bytes) {
  // For a run that has no budget; it is exceeded if the shortest window needs more.
  constexpr std::size_t kUsualMemory = std::size_t{2} << 30;
  const std::size_t samples = stack.samples() / stack.problems();  // of one problem
  // The data and the results of all problems. Of one: its noise, and its rest with the tiles' sums, or its
  // estimate.
  const std::size_t each = stack.bytes_each() + 9 * stack.samples() + 6 * samples + 8 * stack.pixels();
  // A solve holds its input, its map and its result, and works in strips, or in slabs of some 24 planes.
  constexpr std::size_t kStrips = std::size_t{64} << 20;
  const std::size_t slab =
      stack.depth() > 1 ? 400 * (samples / stack.depth()) * std::min(stack.depth(), 24) : 0;
  const std::size_t solve = 8 * samples + 5 * stack.pixels() + (options.texture ? 2 : 1) * kStrips + slab;
  // The shared components, or the pictures of one alignment; and the trial, with the Gram matrices.
  const std::size_t scratch = 48 * samples + 16 * stack.pixels() + (std::size_t{32} << 20);
  const std::size_t once = held_bytes + stack.bytes_once() + scratch + solve;
  const std::size_t needed = once + each * std::min(shortest, wanted);
  if (options.max_memory && *options.max_memory < needed)
    throw too_small_a_budget(static_cast<double>(*options.max_memory), static_cast<double>(needed));
  const std::size_t budget = options.max_memory.value_or(std::max(held_bytes + kUsualMemory, needed));
  const std::size_t length = std::min<std::size_t>(wanted, (budget - once) / each);
  if (!options.max_memory) return {static_cast<int>(length), {}};
  return {static_cast<int>(length), solve + budget - once - length * each};
}

JointOutcome start_outcome(const MemberStack& stack, const WindowPlan& plan) {
  JointOutcome outcome;
  outcome.members = stack.members();
  outcome.of_channels = stack.of_channels();
  outcome.window = plan.length;
  return outcome;
}

void describe_input(const StoredMember& stored, int depth, double sigma, Summary& summary) {
  constexpr int kMostSide = 384;
  const cv::Size plane(stored.image.cols, stored.image.rows / depth);
  const cv::Size size(std::min(plane.width, kMostSide), std::min(plane.height, kMostSide));
  const cv::Rect crop(
      {(plane.width - size.width) / 2, depth / 2 * plane.height + (plane.height - size.height) / 2}, size);
  const std::vector<int> channels = stored.samples->image_channels();
  const auto part = [&](const cv::Mat& matrix) {
    if (matrix.empty() || channels.size() > 1 || matrix.channels() == 1)
      return matrix.empty() ? matrix : matrix(crop);
    return matrix(crop).clone().reshape(1, crop.area()).col(channels.front()).clone().reshape(1, crop.height);
  };
  Options options = *stored.options;
  options.per_problem = {*stored.given};
  options.mask = part(options.mask);
  options.noise_map = part(options.noise_map);
  if (channels.size() == 1) options.opacity_channel.reset();
  options.mesh = MeshKind::uniform;
  options.texture = false;
  options.max_memory.reset();
  const cv::Mat image = part(stored.image);
  cv::Mat output(size, output_type(image, options));
  const Summary alone = denoise_image(image, output, options, {});
  Summary findings;
  findings.warnings = alone.warnings;
  findings.oversmoothed = alone.oversmoothed;
  summary.include(findings);
  summary.noise = alone.noise;
  summary.settings.push_back(*stored.given);
  summary.settings.back().sigma = to_digits(sigma);
  summary.noise_found.push_back("sigma " + cv::format("%.3g", sigma) + " in a typical plane");
}

}  // namespace tvdenoise::imaging::joint
