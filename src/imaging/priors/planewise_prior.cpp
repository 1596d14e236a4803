#include "imaging/priors/planewise_prior.hpp"

#include <algorithm>
#include <cmath>

namespace tvdenoise::imaging {

std::unique_ptr<Prior> PlanewisePrior::prior_of_plane() const {
  Parameters of_plane = parameters;
  of_plane.grid = {{1, parameters.grid.size[1], parameters.grid.size[2]}};
  return make_rof_prior(of_plane);
}

StageNeeds PlanewisePrior::needs() const {
  const StageNeeds of_plane = prior_of_plane()->needs();
  return {.cost = 1,
          .bytes_per_sample = 4.0 * parameters.model.channels,
          .fixed_bytes = of_plane.bytes_per_sample * parameters.grid.plane().area(),
          .period = of_plane.period};
}

Planes PlanewisePrior::denoise(const PriorInput& whole, const Reporter& report) {
  outcome_ = {};
  return solve_planes(whole, false, report);
}

Planes PlanewisePrior::denoise_strip(const Strip& /*strip*/, const PriorInput& input,
                                     const Reporter& report) {
  return solve_planes(input, true, report);
}

Planes PlanewisePrior::solve_planes(const PriorInput& input, bool certify, const Reporter& report) {
  Planes result = input.data;
  for (cv::Mat& channel : result) channel = make_like(channel);
  const int planes = result.front().size[0];
  const int rows = parameters.grid.size[1];
  for (int z = 0; z < planes; ++z) {
    PriorInput plane{input.data, plane_of(input.weights, z)};
    for (cv::Mat& channel : plane.data) channel = plane_of(channel, z);
    const std::unique_ptr<Prior> prior = prior_of_plane();
    const Reporter part = report.part(1.0 * z / planes, (z + 1.0) / planes);
    const Planes solved =
        certify ? prior->denoise_strip({0, rows, 0, rows}, plane, part) : prior->denoise(plane, part);
    for (std::size_t c = 0; c < result.size(); ++c) solved[c].copyTo(plane_of(result[c], z));
    const PriorOutcome outcome = prior->outcome();
    outcome_ = {{std::max(outcome_.iterations, outcome.iterations), outcome_.converged && outcome.converged},
                outcome_.elements + outcome.elements,
                std::hypot(outcome_.error_bound, outcome.error_bound / std::sqrt(parameters.grid.slices()))};
  }
  return result;
}

}  // namespace tvdenoise::imaging
