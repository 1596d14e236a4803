#pragma once

#include <algorithm>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <vector>

// The one place that knows the sample types, and which samples are hidden: those that are not finite, have no
// opacity, equal the no-data value, are masked, or are impulses. They are never read into a problem.

namespace tvdenoise::imaging {

struct ChannelOf {
  cv::Mat image;
  int channel = 0;
  std::optional<int> opacity_channel{};
  std::optional<double> no_data{};
  cv::Mat mask{};      ///< CV_8U, with one channel or the image's: 0 hides. May be empty.
  cv::Mat impulses{};  ///< CV_8U with one channel: 0 does not hide. May be empty.
  /// Hidden samples are copied to the output, except impulses, and with this all but those without opacity.
  bool fill = false;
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

/// A bounded sample from all over the image, without hidden samples and those that repeat their left
/// neighbour.
std::vector<double> varying_samples(const ChannelOf& samples);

/// sample = low + span * value + excess, where the value is from 0 to 1 and only outliers have an excess.
struct SampleScale {
  double low = 0;
  double span = 1;
};

/// Reads the samples of a region as values, row after row, and hidden ones as NaN.
void read_samples(const ChannelOf& samples, cv::Rect region, SampleScale scale, float* values);

/// Sums of squares over the samples written, as values.
struct WrittenChange {
  double removed = 0;   ///< The input less the result.
  double rounding = 0;  ///< The result less what the output's type holds of it.

  WrittenChange& operator+=(const WrittenChange& other) {
    return *this = {removed + other.removed, rounding + other.rounding};
  }
};

/// Writes row y of the output's same channel, with the input's excess and held within its range. The output
/// has the input's depth or is CV_32F.
WrittenChange write_samples(const ChannelOf& samples, int y, const float* values, SampleScale scale,
                            const SampleRange& range, cv::Mat& output);

/// Into an output as above. (cv::mixChannels crashes on half floats.)
void copy_channel(const cv::Mat& image, int channel, cv::Mat& output);

/// The sample value of intensity 1.
double full_scale_of(int depth);

}  // namespace tvdenoise::imaging
