#include "imaging/joint/window.hpp"

#include <cfloat>
#include <cstring>

#include "imaging/joint/components.hpp"
#include "imaging/joint/fusion.hpp"
#include "imaging/joint/trial.hpp"
#include "imaging/joint/unshared_noise.hpp"
#include "imaging/planes/quantile.hpp"
#include "imaging/settings/resolve_noise.hpp"

namespace tvdenoise::imaging::joint {
namespace {

bool is_dead(const StoredMember& stored) {
  return std::ranges::none_of(stored.samples->ranges(),
                              [](SampleRange range) { return range.high > range.low; });
}

bool is_copy(const Member& member, const Member& before) {
  const auto same = [](const cv::Mat& a, const cv::Mat& b) {
    return std::memcmp(a.data, b.data, a.total() * a.elemSize()) == 0;
  };
  return std::ranges::equal(member.planes, before.planes, same);
}

/// As for a single image.
void measure_alone(const StoredMember& stored, const cv::Mat& flat, Member& member) {
  Settings settings = *stored.given;
  const ResolvedNoise noise = resolve_noise(*stored.samples, member.scale, stored.samples->image_channels(),
                                            *stored.options, settings);
  member.level = noise.levels.luma;
  // Grey that is stored as colour has no chroma noise.
  constexpr double kLeastChroma = 0.01;
  member.chroma = member.level > 0 ? std::max(noise.levels.chroma / member.level, kLeastChroma) : 1;
  member.factor = noise.model.varies() ? noise.model.relative_sigma(member.planes.front(), {}) : flat;
}

}  // namespace

bool noise_is_given(const Settings& given, const Options& options) {
  return given.sigma || given.gain || !given.noise_profile.curve.empty() || !options.noise_map.empty();
}

Window::Window(std::vector<const StoredMember*> stored, int depth, const Reporter& report)
    : stored_(std::move(stored)), depth_(depth) {
  std::vector<int> sources;
  for (int i = 0; i < std::ssize(stored_); ++i) {
    const bool dead = is_dead(*stored_[i]);
    if (!dead && (members_.empty() || !is_copy(stored_[i]->member, members_.back()))) {
      members_.push_back(stored_[i]->member);
      sources.push_back(i);
    }
    member_of_.push_back(dead ? -1 : static_cast<int>(members_.size()) - 1);
  }
  if (members_.empty()) return;
  measure_noise(sources, report);

  // Below this, noise is the rounding of single precision.
  constexpr double kLeastLevel = 1e-7;
  std::vector<int> kept;
  std::vector<double> sigmas;
  for (const Member& member : members_) {
    kept.push_back(member.level > kLeastLevel ? static_cast<int>(sigmas.size()) : -1);
    if (kept.back() >= 0) sigmas.push_back(member.level * member.scale.span);
  }
  std::erase_if(members_, [](const Member& member) { return !(member.level > kLeastLevel); });
  for (int& index : member_of_) index = index < 0 ? index : kept[index];
  if (!sigmas.empty()) sigma_ = quantile(sigmas, 0.5);
}

void Window::measure_noise(const std::vector<int>& sources, const Reporter& report) {
  // With fewer, regression leaves too much of the scene, and too few samples at each pixel.
  constexpr int kEnoughMembers = 10;
  const int count = static_cast<int>(members_.size());
  const cv::Mat flat = cv::Mat::ones(members_.front().size(), CV_32F);
  const std::optional<UnsharedNoise> unshared =
      noise_is_given(*stored_.front()->given, *stored_.front()->options) ? std::nullopt
                                                                         : measure_unshared_noise(members_);
  report(0.5);
  if (unshared && unshared->least_share == 1 && count >= kEnoughMembers) {
    Member middle = members_[count / 2];
    if (middle.channels() > 1) measure_alone(*stored_[sources[count / 2]], flat, middle);
    for (int t = 0; t < count; ++t) {
      members_[t].level = unshared->levels[t];
      members_[t].chroma = middle.chroma;
      members_[t].factor = unshared->factor;
    }
    return;
  }
  runtime::parallel_for(count, [&](int t) {
    Member& member = members_[t];
    measure_alone(*stored_[sources[t]], flat, member);
    if (!unshared) return;
    // The differences between the members bound what one of them alone shows.
    const double typical = cv::norm(member.factor) / std::sqrt(static_cast<double>(flat.total()));
    const double most = unshared->levels[t] / typical;
    member.level = std::clamp(member.level, count >= kEnoughMembers ? unshared->least_share * most : 0, most);
  });
  report(1);
}

PicturePrior Window::prior(std::optional<std::size_t> solve_bytes) const {
  const StoredMember& first = *stored_.front();
  return {*first.options, *first.given,
          sigma_ / first.options->full_scale.value_or(full_scale_of(first.image.depth())), solve_bytes};
}

std::vector<Planes> Window::denoise(PicturePrior solver, JointOutcome& outcome,
                                    const Reporter& report) const {
  std::vector<Planes> done;
  if (members_.size() > 1 && components_do_better(members_, depth_, solver.quick(), report.part(0, 0.1))) {
    Components components(members_, depth_);
    outcome.rank = std::max(outcome.rank, components.rank());
    done = components.denoise(solver, report.part(0.1, 1));
  } else if (!members_.empty()) {
    outcome.followed_motion = true;
    done = denoise_along_motion(members_, depth_, solver, report.part(0.1, 1));
  }
  outcome.summary.include(solver.solves());
  runtime::parallel_for(static_cast<int>(done.size()), [&](int t) { restore_total(members_[t], done[t]); });

  std::vector<Planes> results;
  for (std::size_t i = 0; i < stored_.size(); ++i) {
    const int index = member_of_[i];
    results.push_back(index < 0 ? stored_[i]->member.planes : done[index]);
    const bool shared = index < 0 || std::count(member_of_.begin(), member_of_.end(), index) > 1;
    for (cv::Mat& plane : results.back()) plane = shared ? plane.clone() : plane;
  }
  return results;
}

void restore_total(const Member& member, Planes& result) {
  const cv::Mat valid = member.holes.empty() ? cv::Mat() : cv::Mat(member.holes == 0);
  const bool grey = member.channels() == 1;
  for (int c = 0; c < member.channels(); ++c) {
    const double wanted = cv::mean(member.planes[c], valid)[0];
    constexpr int kMostRounds = 8;
    for (int round = 0; round < kMostRounds; ++round) {
      const auto lack = static_cast<float>(wanted - cv::mean(result[c], valid)[0]);
      if (round > 0 && std::abs(lack) < 1e-4 * member.level) break;
      for_each_sample(member.size(), [at = result[c].ptr<float>(), lack, least = grey ? 0 : -FLT_MAX,
                                      most = grey ? 1 : FLT_MAX](int i) {
        at[i] = std::min(std::max(at[i] + lack, least), most);
      });
    }
  }
}

}  // namespace tvdenoise::imaging::joint
