#pragma once

#include "imaging/priors/prior.hpp"

// Restoration is one loop: a data step, which knows what was done to the picture, and a prior, which knows
// what pictures look like and starts from its last state.

namespace tvdenoise::imaging {

/// A denoising problem.
struct Proposal {
  PriorInput input;
  double smoothing = 0;  ///< 1 / alpha.
  double sigma = 0;      ///< For the patch filter.
};

class DataStep {
 public:
  virtual ~DataStep() = default;

  virtual Proposal propose() = 0;
  /// Takes the priors' answer to the last proposal, and tells whether that was the last.
  virtual bool accept(Planes denoised) = 0;
};

/// Of several priors, each guides the next. The outcome counts steps, not sweeps, and has no bound.
PriorOutcome alternate(DataStep& data, const std::vector<Prior*>& priors, int most_steps,
                       const Reporter& report);

/// The plain total variation on the uniform mesh, set up for that loop, for fields like `sample`. It takes
/// the channels' weights, the spacing and the tolerance from `problem`.
Parameters loop_parameters(const Parameters& problem, const cv::Mat& sample);

}  // namespace tvdenoise::imaging
