#include "imaging/restoration/blur_weight.hpp"

#include <deque>
#include <opencv2/core.hpp>

#include "imaging/planes/colour_basis.hpp"
#include "imaging/restoration/deconvolution.hpp"

namespace tvdenoise::imaging {
namespace {

/// In sigmas. Smaller, and the solves' own errors show in the answer.
constexpr float kBlurNudge = 0.3F;

/// An excerpt and a copy that is nudged along random signs b, for Stein's estimate of the risk of K u:
///     |K u - g|^2 + 2 b . (K u)'(g) b,   in local sigmas, and but for a constant.
class NudgedPair {
 public:
  NudgedPair(const Excerpt& excerpt, const BlurModel& model, const Parameters& problem, cv::RNG& random) {
    const cv::Mat& luma = excerpt.data.front();
    cv::Mat sigma = make_like(luma) = problem.noise.luma;
    if (!excerpt.noise.empty()) sigma = sigma.mul(excerpt.noise);
    per_sigma_ = 1 / sigma;
    if (!excerpt.holes.empty()) per_sigma_.setTo(0, excerpt.holes);
    for (const cv::Mat& plane : excerpt.data) observed_.push_back(copy_of(plane));
    from_luma_chroma(observed_);
    Excerpt nudged = excerpt;
    for (std::size_t c = 0; c < observed_.size(); ++c) {
      cv::Mat& signs = signs_.emplace_back(make_like(luma));
      std::generate(signs.begin<float>(), signs.end<float>(),
                    [&] { return random.uniform(0, 2) == 0 ? -1.0F : 1.0F; });
      signs.setTo(0, observed_[c] >= model.saturation);
      nudged.data[c] = cv::Mat(observed_[c] + kBlurNudge * signs.mul(sigma));
    }
    to_luma_chroma(nudged.data);
    for (const Excerpt* data : {&excerpt, static_cast<const Excerpt*>(&nudged)}) {
      runs_.emplace_back(*data, model, 1);
      priors_.push_back(make_rof_prior(loop_parameters(problem, runs_.back().sharp.front())));
    }
  }

  /// Summed over the samples. Both carry on from the last call, and take the same number of steps.
  double risk(double alpha, double least_change, const Reporter& report) {
    constexpr int kMostLoopSteps = 20;
    runs_[0].alpha = runs_[1].alpha = alpha;
    runs_[0].least_change = least_change;
    const int steps = alternate(runs_[0], {priors_[0].get()}, kMostLoopSteps, report.part(0, 0.5)).iterations;
    alternate(runs_[1], {priors_[1].get()}, steps, report.part(0.5, 1));
    const Planes plain = runs_[0].data.reblurred();
    const Planes nudged = runs_[1].data.reblurred();
    double sum = 0;
    for (std::size_t c = 0; c < plain.size(); ++c) {
      const cv::Mat counted = signs_[c].mul(per_sigma_);
      const cv::Mat residual = counted.mul(plain[c] - observed_[c]);
      sum += residual.dot(residual) + 2 / kBlurNudge * counted.dot(nudged[c] - plain[c]);
    }
    return sum;
  }

 private:
  Planes observed_;
  Planes signs_;  // 0 where saturated
  cv::Mat per_sigma_;
  std::deque<Deconvolution> runs_;
  std::vector<std::unique_ptr<Prior>> priors_;
};

/// Walks downhill from 0 by whole steps, and fits a parabola to the last three.
double least_risky_step(int fewest, int most, const std::function<double(int)>& risk) {
  // In variances of the noise. A step that gains less is not worth its roughness.
  constexpr double kLeastGain = 5e-4;
  // The blur hides most of what sharpening gains, so the best picture lies beyond the least risk: where that
  // has risen again by this much.
  constexpr double kAcceptedRise = 1.5e-3;
  double behind = risk(0);
  double here = risk(1);
  const int direction = here < behind ? 1 : -1;
  if (direction < 0) std::swap(behind, here);
  int step = std::max(direction, 0);
  for (; step > fewest && step < most; step += direction) {
    const double ahead = risk(step + direction);
    if (ahead > here) {
      const double bend = behind - 2 * here + ahead;
      return step + direction * (behind - ahead) / (2 * bend) +
             std::min(std::sqrt(2 * kAcceptedRise / bend), 1.0);
    }
    if (here - ahead < kLeastGain) return step + direction;
    behind = std::exchange(here, ahead);
  }
  return step;
}

}  // namespace

ModelChoice choose_blur_model(const Grid& grid, const std::vector<Excerpt>& sample, BlurModel& model,
                              const NoiseLevels& noise, const Settings& given, const Reporter& report) {
  // alpha sigma^2 is the size that the model expects of gradients. A photograph's are a little below its
  // contrast, and those of sparse fluorescence in a volume hundreds of times above.
  const double first_gradient = (grid.axes == 2 ? 0.35 : 1.5) * model.contrast;
  const double factor_per_step = grid.axes == 2 ? 2.3 : 3.5;
  constexpr int kFewestSteps = -4;
  // With a PSF that is a little too wide, the risk falls on while the picture rings. Only sparse pictures,
  // whose contrast is a small part of their range, have gradients far above a photograph's.
  constexpr double kSteepestPhotograph = 0.3;
  constexpr double kSparsest = 0.01;
  const double most_gradient = std::max(
      kSteepestPhotograph, (grid.axes == 2 ? 0.015 : 0.5) / std::pow(std::max(model.contrast, kSparsest), 2));
  const double last_step = std::log(most_gradient / first_gradient) / std::log(factor_per_step);
  // With the noise's own variance of 1, a PSF that fits gives less than half of this.
  constexpr double kMostRisk = 4;
  // Edge weights of 1 halve the total variation at the expected gradient, and lower it by this share in all.
  constexpr double kDeblurringEdgeWeight = 1;
  constexpr double kLoweringByEdgeWeight = 0.2;
  constexpr double kTolerancePerSigma = 0.1;
  constexpr double kUsualEstimates = 4;

  ModelChoice choice;
  choice.edge_weight = given.edge_weight.value_or(kDeblurringEdgeWeight);
  choice.chroma_weight = given.chroma_weight.value_or(choice.chroma_weight);
  const double sigma = deblurring_sigma(noise, model);
  const auto chroma = static_cast<float>(choice.chroma_weight);
  Parameters problem;
  problem.grid = grid;
  problem.model = {1, static_cast<int>(sample.front().data.size()), {1, chroma, chroma}};
  problem.noise.luma = sigma;
  problem.tolerance = kTolerancePerSigma * sigma;

  cv::RNG random(1);
  std::deque<NudgedPair> pairs;
  double samples = 0;
  for (const Excerpt& excerpt : sample) {
    pairs.emplace_back(excerpt, model, problem, random);
    samples += static_cast<double>(excerpt.data.front().total() * excerpt.data.size());
  }
  const auto alpha = [&](double step) {
    return first_gradient * std::pow(factor_per_step, step) / (sigma * sigma);
  };
  const auto done = [](double estimates) { return estimates / (estimates + kUsualEstimates); };
  double estimates = 0;
  double least = HUGE_VAL;
  const double best = least_risky_step(kFewestSteps, cvCeil(last_step), [&](int step) {
    double sum = 0;
    for (NudgedPair& pair : pairs) {
      const double before = done(estimates);
      estimates += 1 / static_cast<double>(pairs.size());
      sum += pair.risk(alpha(step), problem.tolerance, report.part(before, done(estimates)));
    }
    least = std::min(least, sum / samples);
    return sum / samples;
  });
  model.fits = least <= kMostRisk;
  choice.alpha = alpha(std::min(best, last_step)) / (1 + kLoweringByEdgeWeight * choice.edge_weight);
  return choice;
}

}  // namespace tvdenoise::imaging
