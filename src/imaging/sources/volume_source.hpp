#pragma once

#include <optional>

#include "imaging/sources/field_source.hpp"
#include "imaging/sources/stack_window.hpp"
#include "imaging/sources/volume_survey.hpp"

namespace tvdenoise::imaging {

/// A stack whose planes are read on demand.
class VolumeSource final : public FieldSource {
 public:
  /// The window must outlive this.
  VolumeSource(VolumeSurvey survey, StackWindow& window);

  ResolvedNoise measure_noise(Settings& settings) override;
  [[nodiscard]] std::vector<Crop> crops(const Zyx& size, int count, const Reporter& report) const override;
  [[nodiscard]] std::vector<Excerpt> read_boxes(const std::vector<Box>& boxes) const override;
  [[nodiscard]] StageNeeds needs() const override;
  Excerpt read(const Strip& strip, const Reporter& report) override;
  WrittenChange write(Planes& result, int top, const Reporter& report) override;

 private:
  /// With its noise, but not its holes.
  [[nodiscard]] Excerpt read_plane(const CheckedPlane& plane, const ImagePlanes& planes) const;
  /// A plane without a valid sample has nothing to fill its holes from, and takes the nearest that has.
  [[nodiscard]] Excerpt read_nearest_valid(int z) const;
  [[nodiscard]] Excerpt make_excerpt(const Zyx& size) const;

  VolumeSurvey survey_;
  StackWindow& window_;
  std::deque<ImagePlanes> unwritten_;
  NoiseModel model_;
  double sigma_ = 0;  // in sample values
  /// If the noise varies with position: the settings with which that is measured on each plane.
  std::optional<Settings> uneven_noise_;
};

}  // namespace tvdenoise::imaging
