#pragma once

#include <vector>

#include "imaging/planes/colour_basis.hpp"
#include "imaging/planes/hole_fill.hpp"
#include "imaging/planes/plane_source.hpp"
#include "imaging/planes/sample_rows.hpp"
#include "tvdenoise/options.hpp"

namespace tvdenoise::imaging {

inline bool has_blur(const Options& options) {
  return !options.psf.empty() || !options.psf_sigma.empty();
}

/// One problem of an image, from its samples to planes and back: scaled to the range that the data spans,
/// with its holes filled, and for colour turned to luma and chroma.
class ImagePlanes final : public PlaneSource {
 public:
  /// `channels` names one channel, or the red, the green and the blue one. The options say which samples are
  /// missing. With `spare_outliers`, if a few samples lie very far from the rest (hot pixels, cosmic rays),
  /// the span is that of the rest and a wide margin. What exceeds it bypasses the solver, whose tolerance and
  /// precision follow the span.
  ImagePlanes(const cv::Mat& image, const std::vector<int>& channels, const Options& options,
              bool spare_outliers);
  /// For one plane of a volume, with the scale and the ranges of the whole.
  ImagePlanes(const cv::Mat& image, const std::vector<int>& channels, const Options& options,
              SampleScale scale, const std::vector<SampleRange>& ranges);

  [[nodiscard]] cv::Size size() const override { return samples_.front().image.size(); }
  [[nodiscard]] int channels() const override { return static_cast<int>(samples_.size()); }
  [[nodiscard]] Planes read(cv::Rect region) const override;
  [[nodiscard]] cv::Mat holes(cv::Rect region) const override;

  /// The sample value that becomes 0, and the difference that becomes 1.
  [[nodiscard]] double low() const { return scale_.low; }
  [[nodiscard]] double span() const { return scale_.span; }
  /// Of the valid samples in all its channels.
  [[nodiscard]] SampleRange range() const;
  [[nodiscard]] const std::vector<SampleRange>& ranges() const { return ranges_; }
  /// The image's channel for each plane.
  [[nodiscard]] std::vector<int> image_channels() const;

  /// Writes whole rows from row `top` on into the output, using the planes as scratch.
  WrittenChange write(Planes& planes, int top, cv::Mat& output) const;

  /// Turns a row of values of each plane into the image's channels, in the image's order, and in sample
  /// values.
  void to_sample_values(Planes& planes) const;

 private:
  void find_samples(const cv::Mat& image, const std::vector<int>& channels, const Options& options);
  void prepare_fills();
  void find_scale(bool spare_outliers);
  void set_outliers_aside();
  /// One of the image's own channels, with NaN for hidden samples.
  [[nodiscard]] cv::Mat read_channel(int plane, cv::Rect region) const;
  [[nodiscard]] std::function<cv::Mat(int, int)> row_reader(int plane) const;

  // Each by plane.
  std::vector<ChannelOf> samples_;
  std::vector<SampleRange> ranges_;
  std::vector<HoleFill> fills_;  // empty if nothing is hidden
  SampleScale scale_;
  // With a blur to undo, the brightest points matter most, and the result exceeds the input's range.
  bool sharpened_ = false;
  std::optional<double> full_scale_;
};

}  // namespace tvdenoise::imaging
