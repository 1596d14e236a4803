#pragma once

#include <string>

#include "imaging/planes/reporter.hpp"

namespace tvdenoise::imaging {

inline bool removes_patterns(const Options& options) {
  return options.destripe || options.rings;
}

/// A checked image less the patterns that its options ask to remove. That comes before everything else, so
/// that the noise is measured without them.
struct CleanedImage {
  /// Works in tiles within Options::max_memory, of which the caller holds `held_bytes` besides the image.
  CleanedImage(const cv::Mat& given_image, const Options& given, std::size_t held_bytes,
               const Reporter& report);

  /// Of the output's type, with its missing samples as they were. The given one if no pattern was found.
  cv::Mat image;
  Options options;     ///< For denoising that.
  std::string found;   ///< In words; empty for nothing.
  double removed = 0;  ///< RMS, in sample values.
};

}  // namespace tvdenoise::imaging
