#include <opencv2/core/utility.hpp>

#include "imaging/edges/edge_weights.hpp"
#include "imaging/edges/trend.hpp"
#include "imaging/stages/flow.hpp"

// The total-variation solve, with the stages that turn the noise and the picture's edges and slopes into its
// problem.

namespace tvdenoise::imaging {
namespace {

/// Splits the data into `trend` and the rest, which it returns.
const Layer& add_trend_removal(Flow& flow, Layer& trend) {
  Layer& rest = flow.pipeline.add_layer();
  const Grid& grid = flow.parameters.grid;
  const auto run = [&flow, &grid, &trend, &rest, &data = *flow.data](const Strip& strip, const Reporter&) {
    Planes smooth;
    Planes rough;
    for (const cv::Mat& field : data.slices(strip.halo_begin, strip.halo_end)) {
      smooth.push_back(blurred(field, trend_width(grid, flow.parameters.planes_apart), grid.spacing,
                               strip.own(), flow.parameters.trend));
      add_scaled(strip.without_halo(field), -1, smooth.back(), rough.emplace_back(make_like(smooth.back())));
      if (!flow.kept.trend.empty())
        smooth.back().copyTo(flow.kept.trend[smooth.size() - 1].rowRange(strip.top, strip.bottom));
    }
    trend.append(smooth);
    rest.append(rough);
  };
  const int reach = blur_reach(trend_width(grid, flow.parameters.planes_apart), grid);
  flow.pipeline.add({{reach, reach, 1, 0.1, 2 * flow.bytes_of_planes()}, run});
  return rest;
}

/// In place.
void add_trend_return(Flow& flow, const Layer& trend) {
  const auto run = [&trend, &result = *flow.result](const Strip& strip, const Reporter& /*report*/) {
    const Planes smooth = trend.slices(strip.top, strip.bottom);
    const Planes solved = result.slices(strip.top, strip.bottom);
    for (std::size_t c = 0; c < solved.size(); ++c) add_scaled(solved[c], 1, smooth[c], solved[c]);
  };
  flow.pipeline.add({{.cost = 0.02}, run});
}

}  // namespace

void add_weights(Flow& flow) {
  const bool cuts_off_holes = flow.source.range.has_hidden && !flow.options.fill;
  if (!flow.source.noise_varies && flow.parameters.edge_weight == 0 && !cuts_off_holes) return;
  const int period = flow.parameters.grid.axes == 2 ? kPilotCell : 1;
  const auto run = [&flow, &data = *flow.data, cuts_off_holes, period](Strip strip,
                                                                       const Reporter& /*report*/) {
    const int begin = strip.halo_begin = static_cast<int>(cv::alignSize(strip.halo_begin, period));
    const Parameters& parameters = flow.parameters;
    const cv::Mat weights = edge_weights(data.slices(begin, strip.halo_end), parameters.noise,
                                         parameters.edge_weight, flow.noise.field(begin, strip.halo_end),
                                         parameters.grid.spacing, parameters.planes_apart);
    if (cuts_off_holes) cut_off_holes(flow.holes.field(begin, strip.halo_end), weights);
    flow.weights.append({strip.without_halo(weights)});
  };
  const int reach = edge_weight_reach(flow.parameters.grid);
  flow.pipeline.add(
      {{.above = reach + period - 1, .below = reach, .cost = 0.4, .bytes_per_sample = 4, .period = period},
       run});
}

void add_solve(Flow& flow) {
  KeptPictures& kept = flow.kept;
  const SolveRecords records{kept.edges.empty() ? nullptr : &kept.edges, kept.mesh ? &*kept.mesh : nullptr};
  Layer& trend = flow.pipeline.add_layer();
  const Layer& target = flow.parameters.trend > 0 ? add_trend_removal(flow, trend) : *flow.data;
  flow.solve = flow.add_prior(make_rof_prior(flow.parameters, records), target);
  flow.solved = flow.result;
  if (flow.parameters.trend > 0) add_trend_return(flow, trend);
}

}  // namespace tvdenoise::imaging
