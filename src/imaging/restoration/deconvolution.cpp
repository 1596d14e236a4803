#include "imaging/restoration/deconvolution.hpp"

#include <opencv2/core.hpp>

#include "imaging/edges/edge_weights.hpp"
#include "imaging/planes/colour_basis.hpp"

namespace tvdenoise::imaging {
namespace {

/// Far more than any picture has needed.
constexpr int kMostDeblurringSteps = 500;

Planes luma_chroma_copy(Planes own_channels) {
  for (cv::Mat& plane : own_channels) plane = copy_of(plane);
  to_luma_chroma(own_channels);
  return own_channels;
}

void hold_above_floor(Planes& denoised, float floor) {
  from_luma_chroma(denoised);
  for (cv::Mat& plane : denoised) cv::max(plane, floor, plane);
}

/// Half-quadratic splitting for the patch filter, which is no minimiser: a fixed number of steps, in which
/// the filter's sigma falls to the noise's (Zhang and others, 2021).
class PatchDeconvolution final : public DataStep {
 public:
  /// Carries on from the total variation's result.
  PatchDeconvolution(Deconvolution& start, const cv::Mat& noise, double sigma)
      : data_(start.data), sharp_(start.sharp), sigma_(sigma) {
    // The filter must start high enough to take out what the total variation has made up.
    constexpr double kFirstSigmaInContrasts = 0.85;
    first_sigma_ = std::max(kFirstSigmaInContrasts * data_.model.contrast, sigma);
    // The filter follows the local noise, so the data term must not do so as well.
    if (!noise.empty()) noise_ = data_.continued(noise);
    data_.use_least_squares();
  }

  static constexpr int kSteps = 8;

  Proposal propose() override {
    // Below about 0.2 the data step amplifies more noise than the filter expects, and the result breaks up.
    constexpr double kLastPull = 0.27;
    constexpr int kDataSteps = 2;
    constexpr double kGuideSmoothing = 0.6;  // sigmas
    const double level = first_sigma_ * std::pow(sigma_ / first_sigma_, step_ / (kSteps - 1.0));
    Planes solved = sharp_;
    for (int k = 0; k < kDataSteps; ++k) {
      for (std::size_t c = 0; c < solved.size(); ++c) solved[c] = copy_of(sharp_[c]);
      data_.step(solved, kLastPull * std::pow(sigma_ / level, 2));
    }
    to_luma_chroma(solved);
    return {{solved, noise_, noise_}, kGuideSmoothing * level, level};
  }

  bool accept(Planes denoised) override {
    hold_above_floor(denoised, data_.model.floor);
    sharp_ = std::move(denoised);
    return ++step_ == kSteps;
  }

 private:
  BlurredData& data_;
  Planes& sharp_;
  cv::Mat noise_;
  double sigma_;
  double first_sigma_;
  int step_ = 0;
};

/// The prior for the last loop, whose mesh and edge weights come from the sharpened picture.
std::unique_ptr<Prior> prior_for_sharpened(Deconvolution& deconvolution, const Parameters& problem,
                                           double gradient, const Reporter& report) {
  // What the total variation leaves of the noise, as a share of the gradients that it expects.
  constexpr double kRoughness = 0.1;
  const Planes sharp = luma_chroma_copy(deconvolution.sharp);
  Parameters parameters = loop_parameters(problem, sharp.front());
  const double level = kRoughness * std::min(gradient, deconvolution.data.model.contrast);
  parameters.noise = {level, level};
  if (problem.edge_weight > 0) {
    deconvolution.weights = edge_weights(sharp, parameters.noise, problem.edge_weight * level / gradient, {},
                                         problem.grid.spacing);
  }
  parameters.mesh = problem.mesh;
  parameters.effort = problem.effort;
  parameters.model.alpha = 1 / level;
  std::unique_ptr<Prior> prior = make_rof_prior(parameters);
  if (problem.mesh != MeshKind::uniform) prior->denoise({sharp, deconvolution.weights}, report);
  return prior;
}

}  // namespace

Deconvolution::Deconvolution(const Excerpt& excerpt, const BlurModel& model, double of_alpha)
    : data(excerpt, model), sharp(data.start()), alpha(of_alpha) {
  for (const cv::Mat& plane : sharp) multiplier_.push_back(zeros_like(plane));
}

Proposal Deconvolution::propose() {
  // The splitting is fastest where each solve smooths by about the picture's contrast, and the solver is slow
  // beyond this share of the range.
  constexpr double kMostSmoothing = 0.1;
  const double smoothing = std::max(1 / alpha, std::min(data.model.contrast, kMostSmoothing));
  const double rescaling = smoothing_ > 0 ? smoothing / smoothing_ : 1;
  smoothing_ = smoothing;
  Planes solved;
  for (std::size_t c = 0; c < sharp.size(); ++c) {
    if (rescaling != 1) multiplier_[c] *= rescaling;
    add_scaled(sharp[c], -1, multiplier_[c], solved.emplace_back(make_like(sharp[c])));
  }
  data.step(solved, 1 / (alpha * smoothing));
  for (std::size_t c = 0; c < sharp.size(); ++c) {
    for_each_row(solved[c], [&, columns = size_of(solved[c])[2]](const Zyx& at) {
      const float* z = sample_at(sharp[c], at);
      float* u = sample_at(solved[c], at);
      float* multiplier = sample_at(multiplier_[c], at);
#pragma omp simd
      for (int x = 0; x < columns; ++x) u[x] = multiplier[x] += z[x] + kRelaxation * (u[x] - z[x]);
    });
  }
  to_luma_chroma(solved);
  return {{solved, weights}, smoothing};
}

bool Deconvolution::accept(Planes denoised) {
  hold_above_floor(denoised, data.model.floor);
  double squares = 0;
  for (std::size_t c = 0; c < sharp.size(); ++c) {
    squares += cv::norm(part_of(denoised[c], data.window), part_of(sharp[c], data.window), cv::NORM_L2SQR);
    add_scaled(multiplier_[c], -1, denoised[c], multiplier_[c]);
  }
  sharp = std::move(denoised);
  const double change =
      std::sqrt(squares / Grid{data.window.size()}.samples() / static_cast<double>(sharp.size()));
  return change < least_change;
}

Planes deblur(const Excerpt& excerpt, const BlurModel& model, const Parameters& parameters, bool texture,
              PriorOutcome& outcome, const Reporter& report) {
  // The steps shrink by about a third each, so the rest of the way is twice the last one.
  constexpr double kChangePerTolerance = 0.5;
  // A loop that only prepares another may stop so much sooner.
  constexpr double kSlackOfStart = 4;
  // Noise has settled by then. What still moves lies at edges that are far higher, or comes from solves that
  // were cut too short.
  constexpr int kStepsBeforeFallback = 30;
  constexpr int kMoreSweeps = 3;
  const double sigma = deblurring_sigma(parameters.noise, model);
  const double gradient = parameters.model.alpha * sigma * sigma;
  const bool steered = !texture && (parameters.edge_weight > 0 || parameters.mesh != MeshKind::uniform);
  const int most_steps = std::min(parameters.max_iterations, kMostDeblurringSteps);
  Deconvolution deconvolution(excerpt, model, parameters.model.alpha);
  PriorOutcome last;
  int steps = 0;
  const auto settle = [&](Prior& prior, double slack, const Reporter& part) {
    for (const bool fallback : {false, true}) {
      deconvolution.least_change =
          slack * kChangePerTolerance * (fallback ? parameters.promised_tolerance : parameters.tolerance);
      const int allowed = std::min(most_steps - steps, fallback ? most_steps : kStepsBeforeFallback);
      last = alternate(deconvolution, {&prior}, allowed, part);
      steps += last.iterations;
      if (last.converged) return;
      prior.parameters.max_iterations *= kMoreSweeps;
    }
  };
  const Parameters plain = loop_parameters(parameters, deconvolution.sharp.front());
  const double first_share = texture ? 0.2 : (steered ? 0.5 : 1);
  const Reporter rest = report.part(first_share, 1);
  settle(*make_rof_prior(plain), first_share < 1 ? kSlackOfStart : 1, report.part(0, first_share));
  if (steered) settle(*prior_for_sharpened(deconvolution, parameters, gradient, rest.part(0, 0)), 1, rest);
  if (texture) {
    PatchDeconvolution patches(deconvolution, excerpt.noise, sigma);
    alternate(patches, {make_rof_prior(plain).get(), make_patch_prior(plain).get()},
              PatchDeconvolution::kSteps, rest);
  }
  outcome.iterations = std::max(outcome.iterations, steps);
  outcome.converged = outcome.converged && last.converged;
  outcome.elements += last.elements;

  Planes result = std::move(deconvolution.sharp);
  for (cv::Mat& plane : result) plane = part_of(plane, deconvolution.data.window);
  to_luma_chroma(result);
  return result;
}

}  // namespace tvdenoise::imaging
