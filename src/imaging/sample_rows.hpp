#pragma once

#include <algorithm>
#include <opencv2/core/mat.hpp>
#include <optional>

// The one place that knows the sample types. Samples that are not finite, or whose pixel has no opacity,
// are hidden: they are never read into a problem, and they are copied to the output.

namespace tvdenoise::imaging {

struct ChannelOf {
  const cv::Mat& image;
  int channel;
  std::optional<int> opacity_channel;
};

struct SampleRange {
  double low = 0;
  double high = 0;
  bool has_hidden = false;

  void include(const SampleRange& other) {
    *this = {std::min(low, other.low), std::max(high, other.high), has_hidden || other.has_hidden};
  }
};

/// Over the samples that are not hidden; low > high if there are none.
SampleRange sample_range(const ChannelOf& samples);

/// sample = low + span * value
struct SampleScale {
  double low = 0;
  double span = 1;
};

/// Reads `count` samples from `start` as values, and hidden ones as NaN.
void read_samples(const ChannelOf& samples, cv::Point start, int count, SampleScale scale, float* values);

/// Writes row y of the output's same channel, held within the input's range, and returns the sum of the
/// squared changes from the input, as values.
double write_samples(const ChannelOf& samples, int y, const float* values, SampleScale scale,
                     const SampleRange& range, cv::Mat& output);

/// The sample value of intensity 1.
double full_scale_of(int depth);

}  // namespace tvdenoise::imaging
