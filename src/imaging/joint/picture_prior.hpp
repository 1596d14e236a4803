#pragma once

#include "imaging/joint/member.hpp"
#include "imaging/planes/reporter.hpp"
#include "tvdenoise/denoise.hpp"

namespace tvdenoise::imaging::joint {

/// A component or a fused frame, in units of the noise that a member typically has.
struct NoisyPicture {
  Planes planes;
  cv::Mat sigma;      ///< CV_32F: of the first plane.
  double chroma = 1;  ///< The noise of the others, over that.
  cv::Mat holes{};
  int depth = 1;  ///< Above 1, it is a volume of so many planes.
};

/// The usual method, with the user's mesh and model, for pictures whose noise is known.
class PicturePrior {
 public:
  /// `sigma` is a member's typical noise as an intensity. A given alpha keeps its product with the noise.
  PicturePrior(const Options& options, const Settings& given, double sigma,
               std::optional<std::size_t> solve_bytes);

  /// With the settings of least risk for this picture, unless some are kept.
  Planes denoise(const NoisyPicture& picture, const Reporter& report);
  /// Later pictures get the settings of the last one, so that a movie does not flicker.
  void keep_settings() { options_.per_problem = last_settings_; }
  /// For trials: on the pixel mesh, and without patches.
  [[nodiscard]] PicturePrior quick() const;

  /// The worst figures of all solves.
  [[nodiscard]] const Summary& solves() const { return solves_; }

 private:
  Options options_;
  double sigma_;
  std::vector<Settings> last_settings_;
  Summary solves_;
};

}  // namespace tvdenoise::imaging::joint
