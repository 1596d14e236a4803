#include "imaging/planes/hole_rims.hpp"
#include "imaging/stages/flow.hpp"

// The two ends of the pipeline.

namespace tvdenoise::imaging {

void add_reading(Flow& flow) {
  Layer& data = *(flow.data = &flow.pipeline.add_layer());
  const auto run = [&flow, &data](const Strip& strip, const Reporter& report) {
    const Excerpt excerpt = flow.source.read(strip, report);
    if (!excerpt.noise.empty() && !flow.kept.noise.empty())
      excerpt.noise.copyTo(flow.kept.noise.rowRange(strip.top, strip.bottom));
    data.append(excerpt.data);
    flow.holes.append({excerpt.holes});
    flow.noise.append({excerpt.noise});
  };
  flow.pipeline.add({flow.source.needs(), run});
}

void add_hole_rims(Flow& flow) {
  if (flow.source.grid.axes == 2 || !flow.source.range.has_hidden) return;
  Layer& filled = flow.pipeline.add_layer();
  const auto run = [&flow, &filled, &read = *flow.data](const Strip& strip, const Reporter& /*report*/) {
    Planes data = read.slices(strip.halo_begin, strip.halo_end);
    for (cv::Mat& channel : data) channel = copy_of(channel);
    fill_rims_of_holes(data, flow.holes.field(strip.halo_begin, strip.halo_end));
    filled.append(strip.without_halo(data));
  };
  flow.pipeline.add({{kRimRings, kRimRings, 1, 0.1, flow.bytes_of_planes() + 2}, run});
  flow.data = &filled;
}

void add_writing(Flow& flow) {
  const auto run = [&flow, &result = *flow.result](const Strip& strip, const Reporter& report) {
    Planes slices = result.slices(strip.top, strip.bottom);
    flow.change += flow.source.write(slices, strip.top, report);
  };
  flow.pipeline.add({{.cost = 0.1}, run});
}

}  // namespace tvdenoise::imaging
