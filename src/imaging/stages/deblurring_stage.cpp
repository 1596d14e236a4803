#include "imaging/restoration/deblurring_tiles.hpp"
#include "imaging/stages/flow.hpp"

namespace tvdenoise::imaging {

void add_deblurring(Flow& flow) {
  const auto tiles =
      std::make_shared<DeblurringTiles>(*flow.problem.blur, flow.parameters, flow.options.texture);
  Layer& sharp = *(flow.result = &flow.pipeline.add_layer());
  const auto run = [&flow, &sharp, &data = *flow.data, tiles](const Strip& strip, const Reporter& report) {
    const int begin = strip.halo_begin;
    const int end = strip.halo_end;
    sharp.append(tiles->deblur_strip(
        strip, {data.slices(begin, end), flow.holes.field(begin, end), flow.noise.field(begin, end)},
        report));
  };
  flow.pipeline.add({tiles->needs(), run, &sharp});
  flow.deblurred = &tiles->outcome;
}

}  // namespace tvdenoise::imaging
