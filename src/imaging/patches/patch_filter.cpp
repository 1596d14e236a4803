#include "imaging/patches/patch_filter.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace tvdenoise::imaging {

using patches::Pass;

PatchFilter::PatchFilter(const Grid& grid, bool planes_apart) : grid_(grid) {
  const bool cubes = !planes_apart && std::ranges::all_of(patches::cube_passes(), [&](const Pass& pass) {
    return pass.fits(grid.size);
  });
  for (const Pass& pass : cubes ? patches::cube_passes() : patches::square_passes())
    passes_.push_back({&pass});
}

int PatchFilter::reach() const {
  int reach = 0;
  for (const PassState& state : passes_) reach += state.pass->reach(grid_.first_axis());
  return reach;
}

int PatchFilter::period() const {
  int period = 1;
  for (const PassState& state : passes_)
    period = std::lcm(period, state.pass->spacing * (state.pass->plain_share > 0 ? 2 : 1));
  return period;
}

Planes PatchFilter::advance_pass(PassState& state, const PatchProblem& problem, const Planes& estimate,
                                 const std::function<void(double)>& progress) const {
  const int axis = grid_.first_axis();
  const int given = estimate.front().size[0];
  Box own{{}, size_of(estimate.front())};
  if (state.top + given < grid_.slices()) own.end[axis] -= state.pass->reach(axis);
  // With the references up to the search's radius further on, these slices have all their groups.
  Box references = own;
  references.end[axis] += state.pass->radius[axis];
  if (state.top > 0) references.begin[axis] += state.pass->radius[axis];

  const patches::PassInput input(*state.pass, problem, estimate);
  patches::PassSums sums(estimate);
  for (const auto member : {&patches::PassSums::sums, &patches::PassSums::weights}) {
    for (std::size_t c = 0; c < (state.carried.*member).size(); ++c) {
      const cv::Mat& carried = (state.carried.*member)[c];
      carried.copyTo(slices_of((sums.*member)[c], 0, carried.size[0]));
    }
  }
  sums.add_groups(input, references, progress);
  for (const auto member : {&patches::PassSums::sums, &patches::PassSums::weights}) {
    state.carried.*member = own.end[axis] < given ? slices_of(sums.*member, own.end[axis], given) : Planes();
    for (cv::Mat& carried : state.carried.*member) carried = copy_of(carried);
  }
  state.top += own.end[axis];
  return slices_of(std::move(sums).average(input, own), 0, own.end[axis]);
}

Planes PatchFilter::advance(const PatchProblem& part, int first,
                            const std::function<void(double)>& progress) {
  int end = first + part.noisy.front().size[0];
  for (std::size_t k = 0; k < passes_.size(); ++k) {
    PassState& state = passes_[k];
    PatchProblem problem = part;
    for (Planes* planes : {&problem.noisy, &problem.guide, &problem.noise_factor})
      *planes = slices_of(*planes, state.top - first, end - first);
    problem.origin[grid_.first_axis()] += state.top;
    const Planes estimate = k == 0 ? problem.guide : passes_[k - 1].result.slices(state.top, end);
    state.result.append(advance_pass(state, problem, estimate, [&](double done) {
      if (progress) progress((static_cast<double>(k) + done) / static_cast<double>(passes_.size()));
    }));
    if (k > 0) passes_[k - 1].result.forget_above(state.top);
    end = state.top;
  }
  Planes finished = passes_.back().result.slices(first, end);
  passes_.back().result.forget_above(end);
  return finished;
}

}  // namespace tvdenoise::imaging
