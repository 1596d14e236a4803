#pragma once

#include "imaging/restoration/blur_model.hpp"

namespace tvdenoise::imaging {

/// The data term of a blurred excerpt, and the steps that lower it.
///
/// The excerpt is a window on a larger unknown picture u, wide enough for all the light that falls into it,
/// so nothing is assumed beyond its borders. With v = K u split off (Almeida and Figueiredo, 2013), the
/// window, the holes and the likelihood act on each sample of v alone, and the blur on each frequency of u
/// alone.
class BlurredData {
 public:
  /// The model must outlive this.
  BlurredData(const Excerpt& excerpt, const BlurModel& model);

  /// Of the unknown picture, for an excerpt of this size.
  static Zyx unknown_size(const Zyx& excerpt, const PointSpread& spread);
  /// For each of its samples.
  static double bytes_per_sample(int channels, const PointSpread& spread);

  /// The excerpt, continued outwards, in the image's own channels like the planes below.
  [[nodiscard]] Planes start() const;
  /// The same for any field of the excerpt's size.
  [[nodiscard]] cv::Mat continued(const cv::Mat& field) const;

  /// One step of the alternating direction method towards the minimiser of
  ///     misfit(K u, g) + pull / 2 |u - target|^2,
  /// where the misfit is |K u - g|^2 / 2 at the problem's level of noise. Turns the target into u.
  void step(const Planes& target, double pull);

  /// From now on all valid samples count the same.
  void use_least_squares();

  /// v within the window.
  [[nodiscard]] Planes reblurred() const;

  const BlurModel& model;
  Box window;

 private:
  void solve_frequencies(const cv::Mat& transfer, float pull);
  void fit_samples(std::size_t channel, const cv::Mat& result);

  Zyx size_;
  bool counted_;
  Planes transfers_;   // the kernels' transforms
  Planes observed_;    // g
  cv::Mat precision_;  // 1 / variance; 0 in holes and outside the window
  Planes fitted_;      // v
  Planes multiplier_;  // of v = K u, scaled
  cv::Mat work_;       // complex: two real fields go through each transform
};

/// Over-relaxation of both splittings. It saves about a third of the steps.
constexpr float kRelaxation = 1.7F;

}  // namespace tvdenoise::imaging
