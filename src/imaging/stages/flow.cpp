#include "imaging/stages/flow.hpp"

namespace tvdenoise::imaging {

Flow::Flow(const Problem& of_problem, const Options& given, KeptPictures pictures)
    : problem(of_problem), options(given), kept(std::move(pictures)) {
  const std::vector denoising{add_reading, add_hole_rims, add_weights,   add_solve,
                              add_texture, add_blend,     add_give_back, add_writing};
  const std::vector deblurring{add_reading, add_deblurring, add_writing};
  for (const auto add : problem.blur ? deblurring : denoising) add(*this);
}

const Prior* Flow::add_prior(const std::shared_ptr<Prior>& prior, const Layer& of_data) {
  Layer& output = pipeline.add_layer();
  const auto run = [this, prior, &of_data, &output, guide = result](const Strip& strip,
                                                                    const Reporter& report) {
    const int begin = strip.halo_begin;
    const int end = strip.halo_end;
    const PriorInput input{of_data.slices(begin, end), weights.field(begin, end), noise.field(begin, end),
                           guide == nullptr ? Planes() : guide->slices(begin, end), begin};
    output.append(prior->denoise_strip(strip, input, report));
  };
  pipeline.add({prior->needs(), run, result = &output});
  return prior.get();
}

}  // namespace tvdenoise::imaging
