#include "imaging/planes/image_planes.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "imaging/planes/impulses.hpp"
#include "imaging/planes/quantile.hpp"
#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise::imaging {
namespace {

/// What a sharpened result may span: all that the output's type holds, short of a no-data value that lies
/// outside the input's range.
SampleRange range_for_sharpened(SampleRange range, std::optional<double> no_data, int depth,
                                std::optional<double> full_scale) {
  if (range.low > range.high) return range;
  constexpr double kLargestHalfFloat = 65504;
  const bool whole = depth <= CV_32S;
  const double largest = whole ? full_scale_of(depth) : (depth == CV_16F ? kLargestHalfFloat : DBL_MAX);
  SampleRange wide{depth == CV_8U || depth == CV_16U ? 0 : -largest, largest, range.has_hidden};
  if (whole && full_scale) wide.high = std::min(largest, *full_scale);
  if (whole && no_data && *no_data < range.low) wide.low = std::max(wide.low, *no_data + 1);
  if (whole && no_data && *no_data > range.high) wide.high = std::min(wide.high, *no_data - 1);
  if (range.low >= 0) wide.low = std::max(wide.low, 0.0);
  wide.include(range);
  return wide;
}

}  // namespace

ImagePlanes::ImagePlanes(const cv::Mat& image, const std::vector<int>& channels, const Options& options,
                         bool spare_outliers) {
  find_samples(image, channels, options);
  find_scale(spare_outliers && !sharpened_);
  prepare_fills();
}

ImagePlanes::ImagePlanes(const cv::Mat& image, const std::vector<int>& channels, const Options& options,
                         SampleScale scale, const std::vector<SampleRange>& ranges) {
  find_samples(image, channels, options);
  find_scale(false);
  scale_ = scale;
  for (std::size_t c = 0; c < ranges.size(); ++c)
    ranges_[c] = {ranges[c].low, ranges[c].high, ranges_[c].has_hidden};
  prepare_fills();
}

void ImagePlanes::find_samples(const cv::Mat& image, const std::vector<int>& channels,
                               const Options& options) {
  sharpened_ = has_blur(options);
  full_scale_ = options.full_scale;
  for (const int channel : channels)
    samples_.push_back(
        {image, channel, options.opacity_channel, options.no_data, options.mask, {}, options.fill});
  if (!options.despike) return;
  find_scale(true);
  for (int plane = 0; plane < std::ssize(samples_); ++plane)
    samples_[plane].impulses = find_impulses(image.size(), row_reader(plane));
}

void ImagePlanes::prepare_fills() {
  for (int plane = 0; plane < std::ssize(samples_) && range().has_hidden; ++plane)
    fills_.emplace_back(samples_[plane].image.size(), row_reader(plane));
}

SampleRange ImagePlanes::range() const {
  SampleRange all = ranges_.front();
  for (const SampleRange& of_plane : ranges_) all.include(of_plane);
  return all;
}

std::vector<int> ImagePlanes::image_channels() const {
  std::vector<int> numbers;
  numbers.reserve(samples_.size());
  for (const ChannelOf& samples : samples_) numbers.push_back(samples.channel);
  return numbers;
}

void ImagePlanes::find_scale(bool spare_outliers) {
  ranges_.clear();
  for (const ChannelOf& samples : samples_) ranges_.push_back(sample_range(samples));
  const SampleRange all = range();
  if (all.low > all.high) return;
  if (!std::isfinite(all.high - all.low)) throw Error("the samples span more than a double can hold");
  scale_ = {all.low, all.high - all.low >= DBL_MIN ? all.high - all.low : 1};
  if (spare_outliers) set_outliers_aside();
}

void ImagePlanes::set_outliers_aside() {
  constexpr double kOutlierShare = 0.002;
  constexpr double kMarginInSpreads = 4;
  std::vector<double> found;
  for (const ChannelOf& samples : samples_) {
    const std::vector<double> of_plane = varying_samples(samples);
    found.insert(found.end(), of_plane.begin(), of_plane.end());
  }
  if (found.empty()) return;
  const double least = quantile(found, kOutlierShare);
  const double most = quantile(found, 1 - kOutlierShare);
  const double margin = kMarginInSpreads * (most - least);
  if (margin < DBL_MIN || 2 * (most - least + 2 * margin) > span()) return;
  const double bottom = std::max(least - margin, low());
  // With a far outlier below, low() + span() has lost the digits of the highest sample.
  scale_ = {bottom, std::min(most + margin, range().high) - bottom};
}

cv::Mat ImagePlanes::read_channel(int plane, cv::Rect region) const {
  cv::Mat values = runtime::make_plane(region.size());
  runtime::parallel_rows(region.height, region.width, [&](int begin, int end) {
    read_samples(samples_[plane], {region.x, region.y + begin, region.width, end - begin}, scale_,
                 values.ptr<float>(begin));
  });
  return values;
}

std::function<cv::Mat(int, int)> ImagePlanes::row_reader(int plane) const {
  return [this, plane](int top, int bottom) {
    return read_channel(plane, {0, top, samples_[plane].image.cols, bottom - top});
  };
}

Planes ImagePlanes::read(cv::Rect region) const {
  const cv::Rect padded = fills_.empty() ? region : with_margin(region, kHoleFillReach);
  Planes planes;
  for (int c = 0; c < channels(); ++c) {
    cv::Mat values = read_channel(c, padded);
    if (!fills_.empty()) fills_[c].fill(values, padded.tl());
    planes.push_back(values(region - padded.tl()));
  }
  to_luma_chroma(planes);
  return planes;
}

cv::Mat ImagePlanes::holes(cv::Rect region) const {
  if (fills_.empty()) return {};
  cv::Mat_<std::uint8_t> all_missing(region.size(), 1);
  for (int c = 0; c < channels(); ++c) {
    const cv::Mat_<float> values = read_channel(c, region);
    for (int y = 0; y < region.height; ++y) {
      for (int x = 0; x < region.width; ++x) all_missing(y, x) &= std::isnan(values(y, x)) ? 1 : 0;
    }
  }
  return all_missing;
}

WrittenChange ImagePlanes::write(Planes& planes, int top, cv::Mat& output) const {
  std::vector<SampleRange> limits = ranges_;
  for (int c = 0; c < channels() && sharpened_; ++c)
    limits[c] = range_for_sharpened(limits[c], samples_[c].no_data, output.depth(), full_scale_);
  std::vector<WrittenChange> changes(planes.front().rows);
  runtime::parallel_rows(planes.front().rows, output.cols, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      from_luma_chroma(planes, {0, y, 0});
      for (int c = 0; c < channels(); ++c)
        changes[y] += write_samples(samples_[c], top + y, planes[c].ptr<float>(y), scale_, limits[c], output);
    }
  });
  WrittenChange total;
  for (const WrittenChange& change : changes) total += change;
  return total;
}

void ImagePlanes::to_sample_values(Planes& planes) const {
  from_luma_chroma(planes, {});
  for (cv::Mat& plane : planes) plane.convertTo(plane, CV_32F, span(), low());
  if (samples_.front().channel > samples_.back().channel) std::swap(planes.front(), planes.back());
}

}  // namespace tvdenoise::imaging
