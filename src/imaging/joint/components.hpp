#pragma once

#include "imaging/joint/picture_prior.hpp"

namespace tvdenoise::imaging::joint {

/// Denoises members as sums of a few pictures: first those that all of them share, then local ones. Each
/// component is denoised alone, since the noise is the same in all and independent between them.
class Components {
 public:
  /// The members must outlive this. `depth` is their number of planes.
  Components(const Members& members, int depth);

  /// How many components of the whole pictures stand above the noise.
  [[nodiscard]] int rank() const { return rank_; }

  /// Once. The planes of each member.
  std::vector<Planes> denoise(PicturePrior& prior, const Reporter& report);

 private:
  [[nodiscard]] double over_luma(int channel) const { return channel > 0 ? chroma_ : 1; }
  [[nodiscard]] float level(int member, int channel) const {
    return static_cast<float>(members_[member].level * over_luma(channel));
  }
  [[nodiscard]] cv::Mat_<double> gram(int bin) const;
  [[nodiscard]] double edge(int bin) const;
  [[nodiscard]] Planes pictures(const cv::Mat_<float>& basis, int channel) const;
  [[nodiscard]] cv::Mat_<float> widespread(const cv::Mat_<float>& basis) const;
  void fill_holes_from_others();
  void take_shared(const cv::Mat_<float>& basis, PicturePrior& prior, const Reporter& report);

  const Members& members_;
  int depth_;
  cv::Mat factor_;  // of the noise at each pixel, for all members
  double chroma_;
  /// By channel and member: what is not yet explained, scaled to noise of deviation 1.
  std::vector<Planes> rest_;
  std::vector<Planes> results_;  // by member; until the end, the data
  cv::Mat_<double> gram_;
  int rank_;
};

}  // namespace tvdenoise::imaging::joint
