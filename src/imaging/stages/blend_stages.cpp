#include <opencv2/core/utility.hpp>

#include "imaging/priors/blend.hpp"
#include "imaging/priors/give_back.hpp"
#include "imaging/priors/wiener.hpp"
#include "imaging/stages/flow.hpp"

namespace tvdenoise::imaging {

void add_blend(Flow& flow) {
  const Parameters& parameters = flow.parameters;
  const Shares last = alone(flow.result == flow.solved ? kSolveCandidate : kPatchCandidate);
  if (parameters.shares == std::array{last, last}) return;
  const int period = parameters.grid.axes == 2 ? kWienerStep : 1;
  Layer& blend = flow.pipeline.add_layer();
  const auto run = [&flow, &blend, &data = *flow.data, &patches = *flow.result, period](Strip strip,
                                                                                        const Reporter&) {
    const int begin = strip.halo_begin = static_cast<int>(cv::alignSize(strip.halo_begin, period));
    const int end = strip.halo_end;
    blend.append(blended({data.slices(begin, end), flow.solved->slices(begin, end),
                          patches.slices(begin, end), flow.noise.field(begin, end)},
                         flow.parameters, strip.own()));
  };
  const int reach = blend_reach(parameters);
  flow.pipeline.add({{reach + period - 1, reach, 1, 0.4, flow.bytes_of_planes(), 4, 4, 0, kWienerStep}, run});
  flow.result = &blend;
}

void add_give_back(Flow& flow) {
  if (flow.parameters.give_back == 0 || flow.parameters.noise.luma == 0) return;
  Layer& mended = flow.pipeline.add_layer();
  const auto run = [&flow, &mended, &data = *flow.data, &result = *flow.result](const Strip& strip,
                                                                                const Reporter&) {
    const int begin = strip.halo_begin;
    const int end = strip.halo_end;
    mended.append(give_back(data.slices(begin, end), result.slices(begin, end), flow.noise.field(begin, end),
                            flow.parameters, strip.own()));
  };
  const int reach = give_back_reach(flow.parameters.grid);
  // What was removed, and the two masks; then it in local sigmas and under a blur, or its blurs.
  constexpr double kScratch = 5 * sizeof(float);
  flow.pipeline.add({{reach, reach, 1, 0.3, flow.bytes_of_planes(), kScratch, kScratch}, run});
  flow.result = &mended;
}

}  // namespace tvdenoise::imaging
