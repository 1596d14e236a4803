#include "imaging/restoration/fourier.hpp"

#include <opencv2/core.hpp>

#include "runtime/plane.hpp"

// OpenCV transforms at most two axes, on one thread. So it is given batches of lines.

namespace tvdenoise::imaging {
namespace {

/// Enough to share OpenCV's setting up of its tables, and few enough to stay in the cache.
constexpr int kLinesInBatch = 32;

/// Transforms each column of `count` matrices of the given size that follow each other.
void transform_columns(cv::Vec2f* samples, int count, cv::Size size, int flags) {
  if (size.height == 1) return;
  const int batches = (size.width + kLinesInBatch - 1) / kLinesInBatch;
  runtime::parallel_for(count * batches, [&](int task) {
    const int left = task % batches * kLinesInBatch;
    const int width = std::min(kLinesInBatch, size.width - left);
    cv::Mat columns(size.height, width, CV_32FC2,
                    samples + static_cast<std::size_t>(task / batches) * size.area() + left,
                    size.width * sizeof(cv::Vec2f));
    cv::Mat lines = runtime::make_plane({size.height, width}, CV_32FC2);
    cv::Mat transformed = make_like(lines);
    cv::transpose(columns, lines);
    cv::dft(lines, transformed, flags);
    cv::transpose(transformed, columns);
  });
}

}  // namespace

int fast_fourier_length(int length) {
  return cv::getOptimalDFTSize(length);
}

void fourier_transform(const cv::Mat& field, bool inverse) {
  const Zyx size = size_of(field);
  const int flags = cv::DFT_ROWS | (inverse ? cv::DFT_INVERSE : 0);
  auto* samples = sample_at<cv::Vec2f>(field, {});
  const cv::Mat rows(size[0] * size[1], size[2], CV_32FC2, samples);
  runtime::parallel_for((rows.rows + kLinesInBatch - 1) / kLinesInBatch, [&](int batch) {
    cv::Mat lines = rows.rowRange(batch * kLinesInBatch, std::min(rows.rows, (batch + 1) * kLinesInBatch));
    cv::dft(lines, lines, flags);
  });
  transform_columns(samples, size[0], {size[2], size[1]}, flags);
  transform_columns(samples, 1, {size[1] * size[2], size[0]}, flags);
}

}  // namespace tvdenoise::imaging
