#pragma once

#include "imaging/joint/picture_prior.hpp"

// Averages members along their motion. Each pixel carries its variance, and what disagrees with the picture
// that it is moved onto counts as that much more uncertain. So a cut or a passer-by adds nothing.

namespace tvdenoise::imaging::joint {

/// What is known of one member's picture, in the units of that member's planes.
class Estimate {
 public:
  /// From the member alone, which must have noise. Volumes (`depth` above 1) are not aligned.
  Estimate(const Member& member, int depth);

  /// What this tells of the picture of `target`.
  [[nodiscard]] Estimate moved_onto(const Estimate& target) const;
  /// Takes in an independent estimate of the same picture.
  void fuse(const Estimate& other);
  /// How many members like the first it is worth, on average.
  [[nodiscard]] double worth() const;

  /// From the brightness of the first member to the mean of all that were fused with it.
  void take_mean_brightness();

  [[nodiscard]] const Planes& planes() const { return planes_; }
  Planes denoised(PicturePrior& prior, const Reporter& report) const;

 private:
  [[nodiscard]] bool match_brightness(const Estimate& target);
  void scale_variance(double factor);
  void doubt_where_unlike(const Estimate& target);

  Planes planes_;
  cv::Mat variance_;  // of the first plane, in units of level_
  cv::Mat factor_;    // the member's own
  cv::Mat holes_;
  SampleScale scale_;
  double level_;
  double chroma_;
  int depth_;
  // Summed over the members in this estimate: each has the brightness `gain * plane + offset`.
  double members_ = 1;
  double resampled_ = 0;  // the share of its blocks that were moved by a fraction of a pixel
  double gains_ = 1;
  cv::Vec3d offsets_;
};

/// Each member with the help of those before and after it: a Kalman smoother, and then the prior.
std::vector<Planes> denoise_along_motion(const Members& members, int depth, PicturePrior& prior,
                                         const Reporter& report);

}  // namespace tvdenoise::imaging::joint
