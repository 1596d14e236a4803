#include "imaging/joint/trial.hpp"

#include <cmath>
#include <span>

#include "imaging/joint/components.hpp"
#include "imaging/joint/fusion.hpp"

// With noise n like the data's own, g + s n and g - n / s have independent noise. So a result from the first
// can be judged against the second, with one run of each method (Pang and others,
// "Recorrupted-to-recorrupted", 2021).

namespace tvdenoise::imaging::joint {
namespace {

constexpr double kAddedNoise = 0.5;

/// Of nine places in the middle plane, the one where the members differ most.
cv::Rect liveliest_crop(std::span<const Member> members, int depth, int side) {
  const cv::Size plane(members.front().size().width, members.front().size().height / depth);
  const int height = std::min(plane.height, std::max(side, side * side / plane.width));
  const cv::Size size(std::min(plane.width, side * side / height), height);
  cv::Rect best;
  double most = -1;
  for (int i = 0; i < 9; ++i) {
    const cv::Rect crop({(plane.width - size.width) * (1 + 2 * (i % 3)) / 6,
                         depth / 2 * plane.height + (plane.height - size.height) * (1 + 2 * (i / 3)) / 6},
                        size);
    const auto in_samples = [&](const Member& member) {
      return member.planes.front()(crop) * member.scale.span;
    };
    cv::Scalar mean, deviation;
    cv::meanStdDev(in_samples(members.front()) - in_samples(members[members.size() / 2]), mean, deviation);
    if (!(deviation[0] <= most)) most = deviation[0], best = crop;
  }
  return best;
}

double misfit_of(const std::vector<Planes>& results, const Members& judges) {
  double sum = 0;
  for (std::size_t t = 0; t < judges.size(); ++t) {
    const Member& judge = judges[t];
    const cv::Mat valid = judge.holes.empty() ? cv::Mat() : cv::Mat(judge.holes == 0);
    for (int c = 0; c < judge.channels(); ++c)
      sum += cv::norm(results[t][c], judge.planes[c], cv::NORM_L2SQR, valid) / (judge.level * judge.level);
  }
  return sum;
}

}  // namespace

bool components_do_better(const Members& members, int depth, const PicturePrior& prior,
                          const Reporter& report) {
  // Components gain from all members. Averaging reaches only so many, and those are the ones compared.
  constexpr std::ptrdiff_t kComparedMembers = 16;
  constexpr double kSamples = 200000;
  constexpr int kLeastSide = 64;
  const std::ptrdiff_t count = std::min(std::ssize(members), kComparedMembers);
  const std::ptrdiff_t first = (std::ssize(members) - count) / 2;
  const int side =
      std::max(kLeastSide, static_cast<int>(std::sqrt(kSamples / static_cast<double>(members.size()))));
  const cv::Rect crop = liveliest_crop(std::span(members).subspan(first, count), depth, side);
  Members noisier, judges;
  cv::RNG random(0x9e3779b97f4a7c15);  // no seed that simulated noise is likely to have had
  for (const Member& member : members) {
    Member part = member;
    part.factor = member.factor(crop).clone();
    if (!member.holes.empty()) part.holes = member.holes(crop).clone();
    Member judge = part;
    for (int c = 0; c < member.channels(); ++c) {
      cv::Mat noise(crop.size(), CV_32F);
      random.fill(noise, cv::RNG::NORMAL, 0, member.level_of(c));
      noise = noise.mul(part.factor);
      part.planes[c] = cv::Mat(member.planes[c](crop) + kAddedNoise * noise);
      judge.planes[c] = cv::Mat(member.planes[c](crop) - noise / kAddedNoise);
    }
    part.level *= std::hypot(1, kAddedNoise);
    noisier.push_back(std::move(part));
    judges.push_back(std::move(judge));
  }
  // Members that are so few pictures over again hardly move.
  constexpr int kMembersPerComponentIfStill = 6;
  Components components(noisier, 1);
  if (components.rank() * kMembersPerComponentIfStill <= std::ssize(members)) return true;
  const auto compared = [&](const auto& all) {
    return std::vector(all.begin() + first, all.begin() + first + count);
  };
  PicturePrior for_components = prior, for_motion = prior;
  const double by_components =
      misfit_of(compared(components.denoise(for_components, report.part(0, 0.5))), compared(judges));
  const double along_motion = misfit_of(
      denoise_along_motion(compared(noisier), 1, for_motion, report.part(0.5, 1)), compared(judges));
  // Components are truer to small changes of brightness, so a near tie goes to them. In units of the noise.
  constexpr double kClearLead = 0.008;
  return by_components < along_motion + kClearLead * static_cast<double>(count) * crop.area();
}

}  // namespace tvdenoise::imaging::joint
