#pragma once

#include "imaging/sources/image_checks.hpp"
#include "imaging/stages/summaries.hpp"

namespace tvdenoise::imaging {

/// Divides a checked image into problems, whose results go to `output`. With Options::mosaic it has been
/// split into its four sites, and its two problems share their settings. The options must outlive them.
std::vector<Problem> pose_problems(const cv::Mat& image, const cv::Mat& output, const Options& options,
                                   const Reporter& report = {});

/// Denoises all problems of a checked image. The output has its size and type, and does not overlap it.
Summary denoise_image(const cv::Mat& image, cv::Mat& output, const Options& options, const Reporter& report);

std::vector<Settings> choose_image_settings(const cv::Mat& image, const Options& options,
                                            const Reporter& report);

/// `sample` is a checked part of the image.
ChunkGeometry chunk_geometry(const cv::Mat& sample, const Options& options);

}  // namespace tvdenoise::imaging
