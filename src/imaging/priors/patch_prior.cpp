#include "imaging/patches/patch_filter.hpp"
#include "imaging/priors/prior.hpp"

namespace tvdenoise::imaging {
namespace {

class PatchPrior final : public Prior {
 public:
  using Prior::Prior;

  [[nodiscard]] StageNeeds needs() const override {
    constexpr double kCubeTileBytes = 40 << 20;
    const int channels = parameters.model.channels;
    const bool volume = parameters.grid.axes == 3;
    // The sums and the weights of one pass, and the results of all three.
    return {.below = filter_.reach(),
            .cost = volume ? 3.0 : 7.0,
            .bytes_per_sample = 5.0 * channels * sizeof(float),
            .fixed_bytes = volume ? kCubeTileBytes : static_cast<double>(patches::tile_bytes(channels)),
            .period = filter_.period()};
  }

  Planes denoise(const PriorInput& whole, const Reporter& report) override {
    return PatchFilter(parameters.grid, parameters.planes_apart).advance(problem(whole), 0, report);
  }

  Planes denoise_strip(const Strip& /*strip*/, const PriorInput& input, const Reporter& report) override {
    return filter_.advance(problem(input), input.first, report);
  }

 private:
  [[nodiscard]] PatchProblem problem(const PriorInput& input) const {
    const NoiseLevels& noise = parameters.noise;
    PatchProblem posed{input.data, input.guide, {{noise.luma, noise.luma_shape}}, {}, parameters.strength};
    posed.noise.resize(input.data.size(), {noise.chroma, noise.chroma_shape});
    if (!input.noise.empty()) posed.noise_factor = {input.noise};
    return posed;
  }

  PatchFilter filter_{parameters.grid, parameters.planes_apart};
};

}  // namespace

std::unique_ptr<Prior> make_patch_prior(const Parameters& parameters) {
  return std::make_unique<PatchPrior>(parameters);
}

}  // namespace tvdenoise::imaging
