#include "imaging/joint/fusion.hpp"

#include <cmath>

#include "imaging/joint/brightness.hpp"
#include "imaging/joint/motion.hpp"
#include "imaging/planes/blur.hpp"
#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging::joint {
namespace {

/// The variance of a pixel of which nothing is known.
constexpr float kUnknown = 1e10F;

/// The median of `value(i)` over a bounded sample of the pixels, without NaN.
template <class Value>
float typical_value(cv::Size size, Value value) {
  constexpr int kMostSamples = 2048;
  std::vector<float> values;
  for (int i = 0; i < size.area(); i += (size.area() / kMostSamples) | 1) {
    if (const float found = value(i); !std::isnan(found)) values.push_back(found);
  }
  return values.empty() ? 0 : quantile(std::move(values), 0.5);
}

double fractional_share(const Motion& motion) {
  const auto is_fractional = [](cv::Vec2f shift) {
    return std::abs(shift[0] - std::round(shift[0])) + std::abs(shift[1] - std::round(shift[1])) > 0.15F;
  };
  return static_cast<double>(std::count_if(motion.begin(), motion.end(), is_fractional)) /
         static_cast<double>(motion.total());
}

cv::Mat squared(const cv::Mat& picture) {
  return picture_of(picture.size(), [at = picture.ptr<float>()](int i) { return at[i] * at[i]; });
}

/// Adds the power that a difference, in deviations of its noise, has beyond what noise seldom reaches. Three
/// scales are for misplaced texture, misplaced edges, and faint, wide ghosts.
void add_excess_power(const cv::Mat& difference, cv::Mat& sums) {
  constexpr double kFine = 1;
  constexpr double kBroad = 3.5;
  // Times the noise's mean power at that scale: some 2.5 deviations of each measure.
  constexpr float kChanceInPixels = 1.8F;
  const auto chance_if_fine = static_cast<float>(1.8 * std::pow(blurred_noise(kFine), 2));
  const auto chance_if_broad = static_cast<float>(6 * std::pow(blurred_noise(kBroad), 2));
  // The blurs and those thresholds hide most of an error.
  constexpr float kErrorPerExcess = 4;
  const cv::Mat pixels = blurred(squared(difference), 1.5);
  const cv::Mat fine = blurred(squared(blurred(difference, kFine)), 2.5);
  const cv::Mat broad = blurred(difference, kBroad);
  for_each_sample(sums.size(), [=, to = sums.ptr<float>(), of_pixels = pixels.ptr<float>(),
                                of_fine = fine.ptr<float>(), of_broad = broad.ptr<float>()](int i) {
    to[i] += kErrorPerExcess * (std::max(0.0F, of_pixels[i] - kChanceInPixels) / 2 +
                                std::max(0.0F, of_fine[i] - chance_if_fine) +
                                std::max(0.0F, of_broad[i] * of_broad[i] - chance_if_broad));
  });
}

}  // namespace

Estimate::Estimate(const Member& member, int depth)
    : planes_(member.planes),
      variance_(squared(member.factor)),
      factor_(member.factor),
      holes_(member.holes),
      scale_(member.scale),
      level_(member.level),
      chroma_(member.chroma),
      depth_(depth) {
  if (!holes_.empty()) variance_.setTo(kUnknown, holes_);
}

Estimate Estimate::moved_onto(const Estimate& target) const {
  const cv::Size size = variance_.size();
  const double gain = scale_.span / target.scale_.span;
  const auto variance_gain = static_cast<float>(std::pow(gain * level_ / target.level_, 2));
  Estimate moved = target;
  moved.members_ = moved.gains_ = 1;
  // A grey of 1 has a luma of the root of 3.
  moved.offsets_ = {(scale_.low - target.scale_.low) / target.scale_.span * std::sqrt(planes_.size()), 0, 0};
  for (std::size_t c = 0; c < planes_.size(); ++c) {
    moved.planes_[c] = picture_of(size, [from = planes_[c].ptr<float>(),
                                         by = static_cast<float>(gain)](int i) { return by * from[i]; });
  }
  const float variance = typical_value(size, [&](int i) {
    const float sum = variance_gain * variance_.ptr<float>()[i] + target.variance_.ptr<float>()[i];
    return sum < kUnknown * std::min(variance_gain, 1.0F) / 2 ? sum : NAN;
  });
  const Motion motion = depth_ > 1 || variance == 0 ? no_motion(size)
                                                    : find_motion(target.planes_[0], moved.planes_[0],
                                                                  variance * std::pow(target.level_, 2));
  for (cv::Mat& plane : moved.planes_) plane = warped(plane, motion);
  moved.variance_ = warped_to_nearest(variance_, motion, kUnknown);
  moved.scale_variance(variance_gain);
  moved.resampled_ = fractional_share(motion);
  if (moved.match_brightness(target)) {
    moved.doubt_where_unlike(target);
  } else {
    moved.variance_.setTo(kUnknown);
    moved.members_ = moved.gains_ = moved.resampled_ = 0;
    moved.offsets_ = {};
  }
  return moved;
}

bool Estimate::match_brightness(const Estimate& target) {
  const cv::Mat variance = picture_of(
      variance_.size(),
      [a = variance_.ptr<float>(), b = target.variance_.ptr<float>()](int i) { return a[i] + b[i]; });
  const std::optional<BrightnessChange> change =
      brightness_change(planes_, target.planes_, variance, level_, kUnknown / 2);
  if (!change) return false;
  for (int c = 0; c < std::ssize(planes_); ++c)
    planes_[c].convertTo(planes_[c], CV_32F, change->gain, change->offsets[c]);
  offsets_ -= change->offsets / change->gain;
  gains_ /= change->gain;
  scale_variance(change->gain * change->gain);
  return true;
}

void Estimate::scale_variance(double factor) {
  for_each_sample(variance_.size(), [at = variance_.ptr<float>(), by = static_cast<float>(factor)](int i) {
    at[i] = at[i] < kUnknown / 2 ? std::min(by * at[i], +kUnknown) : kUnknown;
  });
}

void Estimate::take_mean_brightness() {
  const double* offset = offsets_.val;
  for (cv::Mat& plane : planes_) plane = cv::Mat(plane * (gains_ / members_) + *offset++ / members_);
}

/// Adds to the variance the square of the error that the difference from the target shows beyond its noise.
void Estimate::doubt_where_unlike(const Estimate& target) {
  const cv::Size size = variance_.size();
  auto* own = variance_.ptr<float>();
  const auto* other = target.variance_.ptr<float>();
  cv::Mat errors = runtime::make_plane(size).setTo(0);
  for (std::size_t c = 0; c < planes_.size(); ++c) {
    add_excess_power(
        picture_of(size, [=, plane = planes_[c].ptr<float>(), wanted = target.planes_[c].ptr<float>(),
                          unit = static_cast<float>(1 / (level_ * (c > 0 ? chroma_ : 1)))](
                             int i) { return (wanted[i] - plane[i]) * unit / std::sqrt(own[i] + other[i]); }),
        errors);
  }
  // Some error always escapes notice, and a large one must leave no trace at all.
  constexpr float kUnseenError = 0.01F;
  constexpr float kGrowth = 0.3F;
  for_each_sample(size, [=, error = errors.ptr<float>()](int i) {
    const float noise = own[i] + (other[i] < kUnknown / 2 ? other[i] : 0);
    own[i] = std::min(own[i] + noise * (kUnseenError + error[i] * (1 + kGrowth * error[i])), +kUnknown);
  });
}

void Estimate::fuse(const Estimate& other) {
  members_ += other.members_;
  resampled_ += other.resampled_;
  gains_ += other.gains_;
  offsets_ += other.offsets_;
  const cv::Size size = variance_.size();
  const auto *own = variance_.ptr<float>(), *added = other.variance_.ptr<float>();
  const cv::Mat shares =
      picture_of(size, [=](int i) { return added[i] < kUnknown ? own[i] / (own[i] + added[i]) : 0; });
  const auto* share = shares.ptr<float>();
  for (std::size_t c = 0; c < planes_.size(); ++c) {
    const auto *a = planes_[c].ptr<float>(), *b = other.planes_[c].ptr<float>();
    planes_[c] = picture_of(size, [=](int i) { return a[i] + share[i] * (b[i] - a[i]); });
  }
  variance_ = picture_of(size, [=](int i) { return share[i] > 0 ? share[i] * added[i] : own[i]; });
}

double Estimate::worth() const {
  return typical_value(variance_.size(), [&](int i) {
    const float variance = variance_.ptr<float>()[i];
    return variance < kUnknown / 2 ? factor_.ptr<float>()[i] * factor_.ptr<float>()[i] / variance : NAN;
  });
}

Planes Estimate::denoised(PicturePrior& prior, const Reporter& report) const {
  // A hole that other members have filled only vaguely is still a hole.
  constexpr float kMostVariance = 400;
  const cv::Size size = variance_.size();
  NoisyPicture noisy{{}, {}, chroma_, holes_.empty() ? holes_ : cv::Mat(variance_ > kMostVariance), depth_};
  // Resampling takes this much of the noise that the other members bring.
  constexpr double kLostByResampling = 0.25;
  const auto left = static_cast<float>(1 - kLostByResampling * resampled_ / std::max(1.0, members_ - 1));
  noisy.sigma = picture_of(size, [at = variance_.ptr<float>(), own = factor_.ptr<float>(), left](int i) {
    return at[i] > kMostVariance
               ? 1
               : std::sqrt(at[i] * (left + (1 - left) * std::min(at[i] / (own[i] * own[i]), 1.0F)));
  });
  for (const cv::Mat& plane : planes_) noisy.planes.emplace_back(plane / level_);
  Planes result = prior.denoise(noisy, report);
  for (cv::Mat& plane : result) plane *= level_;
  return result;
}

std::vector<Planes> denoise_along_motion(const Members& members, int depth, PicturePrior& prior,
                                         const Reporter& report) {
  const int count = static_cast<int>(members.size());
  std::vector<Estimate> known;  // from each member and those before it
  for (int t = 0; t < count; ++t) {
    Estimate own(members[t], depth);
    if (t > 0) own.fuse(known.back().moved_onto(own));
    known.push_back(std::move(own));
    report(0.25 * (t + 1) / count);
  }
  Estimate later(members.back(), depth);
  for (int t = count - 2; t >= 0; --t) {
    Estimate own(members[t], depth);
    const Estimate from_later = later.moved_onto(known[t]);
    known[t].fuse(from_later);
    own.fuse(from_later);
    later = std::move(own);
    report(0.5 - 0.25 * t / count);
  }
  // The settings are those for the member in the middle.
  std::vector<Planes> results(count);
  for (int done = 0; done < count; ++done) {
    const int t = (count / 2 + done) % count;
    results[t] = known[t].denoised(prior, nth_part(report.part(0.5, 1), done, count));
    if (done == 0) prior.keep_settings();
    known[t] = later;  // frees its memory
  }
  return results;
}

}  // namespace tvdenoise::imaging::joint
