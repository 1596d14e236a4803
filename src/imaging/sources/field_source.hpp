#pragma once

#include "imaging/settings/resolve_noise.hpp"
#include "imaging/settings/risk_estimate.hpp"
#include "imaging/strips/stage.hpp"

namespace tvdenoise::imaging {

/// The samples of one problem, on their way into the pipeline and out of it: those of a grey or colour image
/// or volume, or of one band.
class FieldSource {
 public:
  virtual ~FieldSource() = default;

  /// See resolve_noise(). Call it before those below, which give each sample's noise by what it found.
  virtual ResolvedNoise measure_noise(Settings& settings) = 0;
  /// Up to `count` from all over the field, without those that have lost their noise.
  [[nodiscard]] virtual std::vector<Crop> crops(const Zyx& size, int count, const Reporter& report) const = 0;
  /// With their holes. The boxes span the same planes.
  [[nodiscard]] virtual std::vector<Excerpt> read_boxes(const std::vector<Box>& boxes) const = 0;

  /// Of reading, with the memory that a slice takes until it is written.
  [[nodiscard]] virtual StageNeeds needs() const = 0;
  /// The strips come in order.
  virtual Excerpt read(const Strip& strip, const Reporter& report) = 0;
  /// The same for the result, which may serve as scratch.
  virtual WrittenChange write(Planes& result, int top, const Reporter& report) = 0;

  [[nodiscard]] int count() const { return static_cast<int>(channels.size()); }

  Grid grid;
  std::vector<int> channels;  ///< The input's, for each plane.
  SampleScale scale;
  SampleRange range;  ///< Of the valid samples; low > high if there are none.
  bool noise_varies = false;
};

/// Neither constant nor more than a quarter holes.
bool is_usable_crop(const PlaneSource& source, cv::Rect crop);

}  // namespace tvdenoise::imaging
