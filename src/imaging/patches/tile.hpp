#pragma once

#include <array>
#include <span>
#include <vector>

#include "imaging/patches/passes.hpp"
#include "imaging/patches/patch_noise.hpp"
#include "runtime/arena.hpp"

namespace tvdenoise::imaging::patches {

/// What all tiles of a pass read.
struct PassInput {
  const Pass& pass;
  const PatchProblem& problem;
  const Planes& estimate;
  std::vector<PatchNoise> noise;  ///< For each channel that the pass filters.
  std::vector<float> taper;       ///< Along an axis of a patch.
  std::vector<float> window;      ///< Over all of it.

  PassInput(const Pass& to_run, const PatchProblem& to_filter, const Planes& start);

  /// Null if the channel's noise is even.
  [[nodiscard]] const float* noise_factors(int channel, const Zyx& at) const;
};

/// The filtered groups of a block of references. It works on copies that fit the cache, and shares nothing
/// that it writes.
class Tile {
 public:
  /// Along each axis, in ascending order.
  using References = std::array<std::span<const int>, 3>;

  Tile() = default;
  Tile(const PassInput& input, const References& references);

  /// To matrices of the problem's size.
  void add_to(int channel, cv::Mat& sums, cv::Mat& weights) const;

 private:
  using Samples = runtime::Array<float>;

  [[nodiscard]] int index(const Zyx& at) const;
  [[nodiscard]] Samples filled(float value) const;
  [[nodiscard]] Samples blend(const PassInput& input, int channel, float share) const;
  [[nodiscard]] Samples patch_variances(const PassInput& input, int channel) const;
  void correlate(Samples& samples, const Zyx& patch, const std::vector<float>& taps, int direction) const;
  [[nodiscard]] bool is_plain(const Pass& pass, const Channel& channel, int reference) const;
  void filter_groups(const PassInput& input, const References& references,
                     const std::vector<Channel>& channels) const;

  Box box_;  // all that the groups can cover
  TileLayout layout_{};
  std::vector<Samples> sums_;
  std::vector<Samples> weights_;
};

}  // namespace tvdenoise::imaging::patches
