#include "imaging/restoration/alternation.hpp"

namespace tvdenoise::imaging {

PriorOutcome alternate(DataStep& data, const std::vector<Prior*>& priors, int most_steps,
                       const Reporter& report) {
  // Progress creeps up on the end of a loop whose length is not known; it is halfway after so many steps.
  constexpr double kUsualSteps = 6;
  const auto done = [](double steps) { return steps / (steps + kUsualSteps); };
  PriorOutcome outcome;
  outcome.converged = false;
  for (; !outcome.converged && outcome.iterations < most_steps; ++outcome.iterations) {
    const Reporter part = report.part(done(outcome.iterations), done(outcome.iterations + 1));
    part(0);
    Proposal proposal = data.propose();
    for (Prior* prior : priors) {
      prior->parameters.model.alpha = 1 / proposal.smoothing;
      prior->parameters.noise = {proposal.sigma, proposal.sigma};
      proposal.input.guide = prior->denoise(proposal.input, part);
    }
    outcome.converged = data.accept(std::move(proposal.input.guide));
  }
  outcome.elements = priors.front()->outcome().elements;
  return outcome;
}

Parameters loop_parameters(const Parameters& problem, const cv::Mat& sample) {
  // The next step changes the problem and carries on from here, so an exact solve would be wasted.
  constexpr int kMostSweeps = 12;
  Parameters parameters;
  parameters.grid = grid_of(sample, problem.grid.spacing);
  parameters.model = problem.model;
  parameters.strength = problem.strength;
  parameters.tolerance = parameters.promised_tolerance = problem.tolerance;
  parameters.max_iterations = kMostSweeps;
  return parameters;
}

}  // namespace tvdenoise::imaging
