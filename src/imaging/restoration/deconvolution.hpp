#pragma once

#include "imaging/restoration/alternation.hpp"
#include "imaging/restoration/blurred_data.hpp"

namespace tvdenoise::imaging {

/// The data step for TV(u) + alpha misfit(K u, g), with u above the model's floor. The prior's picture z = u
/// is the second splitting of the alternating direction method.
class Deconvolution final : public DataStep {
 public:
  Deconvolution(const Excerpt& excerpt, const BlurModel& model, double of_alpha);

  Proposal propose() override;
  bool accept(Planes denoised) override;

  BlurredData data;
  Planes sharp;     ///< z, in the image's own channels, and of the size of the unknown picture.
  cv::Mat weights;  ///< Of the total variation; empty for 1.
  // These two may change between loops.
  double alpha;
  double least_change = 0;  ///< RMS, of a step within the window. Below it the loop ends.

 private:
  double smoothing_ = 0;
  Planes multiplier_;  // of z = u, scaled; between proposing and accepting, with u added
};

/// Undoes the blur in one excerpt, by all the loops that the parameters ask for. The result is a view of the
/// excerpt's size, and the outcome takes in that of the loops.
Planes deblur(const Excerpt& excerpt, const BlurModel& model, const Parameters& parameters, bool texture,
              PriorOutcome& outcome, const Reporter& report);

/// The noise that the weights refer to. A picture without any still has its rounding, and a PSF its errors.
inline double deblurring_sigma(const NoiseLevels& noise, const BlurModel& model) {
  constexpr double kLeastShareOfContrast = 2e-3;
  return std::max(noise.luma, kLeastShareOfContrast * model.contrast);
}

}  // namespace tvdenoise::imaging
