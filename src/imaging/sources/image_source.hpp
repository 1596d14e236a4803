#pragma once

#include "imaging/planes/image_planes.hpp"
#include "imaging/sources/field_source.hpp"

namespace tvdenoise::imaging {

/// An image in memory.
class ImageSource final : public FieldSource {
 public:
  /// The options must outlive this.
  ImageSource(ImagePlanes planes, const Options& options);

  ResolvedNoise measure_noise(Settings& settings) override;
  [[nodiscard]] std::vector<Crop> crops(const Zyx& size, int count, const Reporter& report) const override;
  [[nodiscard]] std::vector<Excerpt> read_boxes(const std::vector<Box>& boxes) const override;
  [[nodiscard]] StageNeeds needs() const override;
  Excerpt read(const Strip& strip, const Reporter& report) override;
  WrittenChange write(Planes& result, int top, const Reporter& report) override;

  [[nodiscard]] const ImagePlanes& planes() const { return planes_; }

  cv::Mat output;  ///< Of the image's size; it does not overlap it.

 private:
  /// Without its holes.
  [[nodiscard]] Excerpt read_region(cv::Rect region) const;

  ImagePlanes planes_;
  const Options& options_;
  NoiseModel model_;
};

}  // namespace tvdenoise::imaging
