#pragma once

#include "imaging/planes/image_planes.hpp"
#include "imaging/planes/reporter.hpp"
#include "imaging/sources/checked_stack.hpp"

namespace tvdenoise::imaging {

/// What one problem's samples span over a whole volume, so that its planes are read in the same units.
struct VolumeSurvey {
  std::vector<int> channels;
  SampleScale scale;
  std::vector<SampleRange> ranges;  ///< By channel.
  std::vector<int> valid_planes;    ///< Those with a valid sample, in order.
  std::vector<int> varied_planes;   ///< Those that are not constant either.

  [[nodiscard]] ImagePlanes planes_of(const CheckedPlane& plane) const {
    return {plane.image, channels, plane.options, scale, ranges};
  }
  /// The nearest plane with a valid sample, or else the same one.
  [[nodiscard]] int nearest_valid(int plane) const;
};

/// For each group of channels. It reads every plane.
std::vector<VolumeSurvey> survey_volume(const CheckedStack& stack,
                                        const std::vector<std::vector<int>>& groups, const Reporter& report);

/// Planes from all depths, under each other as one image on which the noise is measured. Of a large plane it
/// takes some rows, lower down from plane to plane.
class PlaneMontage final : public PlaneSource {
 public:
  PlaneMontage(const CheckedStack& stack, const VolumeSurvey& survey);

  [[nodiscard]] cv::Size size() const override { return data_.front().size(); }
  [[nodiscard]] int channels() const override { return static_cast<int>(data_.size()); }
  [[nodiscard]] Planes read(cv::Rect region) const override;
  [[nodiscard]] cv::Mat holes(cv::Rect region) const override {
    return holes_.empty() ? holes_ : holes_(region);
  }

  cv::Mat noise_map;

 private:
  Planes data_;
  cv::Mat holes_;
};

}  // namespace tvdenoise::imaging
