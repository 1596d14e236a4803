#include <cmath>

#include "imaging/planes/blur.hpp"
#include "imaging/stages/flow.hpp"

namespace tvdenoise::imaging {
namespace {

/// Where the noise grows with brightness, patches that happen to be dark seem the surer ones and weigh more.
/// So the filter loses light, up to 7% under speckle. This puts back the local means of each plane.
void add_local_means(Flow& flow) {
  // Wide enough to bring back only a fortieth of the noise.
  constexpr double kWidth = 12;
  static constexpr Spacing kWithinPlanes{HUGE_VAL, 1, 1};
  Layer& mended = flow.pipeline.add_layer();
  const auto run = [&data = *flow.data, &filtered = *flow.result, &mended](const Strip& strip,
                                                                           const Reporter&) {
    const Planes noisy = data.slices(strip.halo_begin, strip.halo_end);
    Planes planes = filtered.slices(strip.halo_begin, strip.halo_end);
    for (std::size_t c = 0; c < planes.size(); ++c) {
      cv::Mat lost = make_like(planes[c]);
      add_scaled(noisy[c], -1, planes[c], lost);
      lost = blurred(lost, kWidth, kWithinPlanes, strip.own());
      add_scaled(lost, 1, strip.without_halo(planes[c]), lost);
      planes[c] = lost;
    }
    mended.append(planes);
  };
  const int reach = blur_reach(kWidth, {{}, flow.parameters.grid.axes, kWithinPlanes});
  flow.pipeline.add({{reach, reach, 1, 0.3, flow.bytes_of_planes() + 4}, run});
  flow.result = &mended;
}

}  // namespace

void add_texture(Flow& flow) {
  if (!flow.parameters.blends(kPatchCandidate)) return;
  flow.add_prior(make_patch_prior(flow.parameters), *flow.data);
  if (flow.source.noise_varies) add_local_means(flow);
}

}  // namespace tvdenoise::imaging
