#include "imaging/joint/warp.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "imaging/joint/member.hpp"
#include "runtime/lasting.hpp"

namespace tvdenoise::imaging::joint {
namespace {

constexpr int kWarpTaps = 6;
constexpr int kWarpPhases = 32;
constexpr int kWarpSpan = kMotionBlock + kWarpTaps - 1;
using WarpTaps = std::array<float, kWarpTaps>;

struct LanczosTable {
  LanczosTable() {
    const auto sinc = [](double x) { return x == 0 ? 1 : std::sin(CV_PI * x) / (CV_PI * x); };
    for (int phase = 0; phase < kWarpPhases; ++phase) {
      for (int k = 0; k < kWarpTaps; ++k) {
        const double x = k - 2 - 1.0 * phase / kWarpPhases;
        taps[phase][k] = static_cast<float>(sinc(x) * sinc(x / 3));
      }
      const float sum = std::accumulate(taps[phase].begin(), taps[phase].end(), 0.0F);
      for (float& tap : taps[phase]) tap /= sum;
    }
  }

  std::array<WarpTaps, kWarpPhases> taps{};
};

/// `from` is the first sample that the taps reach.
inline void resample_block(const float* from, std::size_t stride, const WarpTaps& along, const WarpTaps& down,
                           float (&block)[kMotionBlock][kMotionBlock]) {
  const auto filter = [](const float* first, std::size_t step, const WarpTaps& taps, float* to) {
#pragma omp simd simdlen(kMotionBlock)
    for (int x = 0; x < kMotionBlock; ++x) {
      const float* at = first + x;
      to[x] = taps[0] * at[0] + taps[1] * at[step] + taps[2] * at[2 * step] + taps[3] * at[3 * step] +
              taps[4] * at[4 * step] + taps[5] * at[5 * step];
    }
  };
  float rows[kWarpSpan * kMotionBlock];
  for (std::size_t y = 0; y < kWarpSpan; ++y) filter(from + y * stride, 1, along, rows + y * kMotionBlock);
  for (std::size_t y = 0; y < kMotionBlock; ++y)
    filter(rows + y * kMotionBlock, kMotionBlock, down, block[y]);
}

void warp_block_row(const cv::Mat& picture, const Motion& motion, int row, cv::Mat& result) {
  runtime::vectorised([&, &table = runtime::lasting<LanczosTable>().taps] {
    for (int column = 0; column < motion.cols; ++column) {
      const cv::Point corner(column * kMotionBlock, row * kMotionBlock);
      const cv::Point steps(cvRound(motion(row, column)[0] * kWarpPhases),
                            cvRound(motion(row, column)[1] * kWarpPhases));
      const cv::Point phase(steps.x & (kWarpPhases - 1), steps.y & (kWarpPhases - 1));
      const cv::Point first = corner + (steps - phase) / kWarpPhases - cv::Point(2, 2);
      float continued[kWarpSpan * kWarpSpan];
      const bool inside = first.x >= 0 && first.y >= 0 && first.x + kWarpSpan <= picture.cols &&
                          first.y + kWarpSpan <= picture.rows;
      for (int y = 0; y < kWarpSpan && !inside; ++y) {
        const auto* from = picture.ptr<float>(std::clamp(first.y + y, 0, picture.rows - 1));
        for (int x = 0; x < kWarpSpan; ++x)
          continued[y * kWarpSpan + x] = from[std::clamp(first.x + x, 0, picture.cols - 1)];
      }
      float block[kMotionBlock][kMotionBlock];
      resample_block(inside ? picture.ptr<float>(first.y, first.x) : continued,
                     inside ? picture.cols : kWarpSpan, table[phase.x], table[phase.y], block);
      const int width = std::min(kMotionBlock, picture.cols - corner.x);
      for (int y = 0; y < std::min(kMotionBlock, picture.rows - corner.y); ++y) {
        auto* to = result.ptr<float>(corner.y + y, corner.x);
        width == kMotionBlock ? std::copy_n(block[y], kMotionBlock, to) : std::copy_n(block[y], width, to);
      }
    }
  });
}

}  // namespace

cv::Mat warped(const cv::Mat& picture, const Motion& motion) {
  cv::Mat result = runtime::make_plane(picture.size());
  runtime::parallel_rows(motion.rows, std::size_t{kMotionBlock} * picture.cols, [&](int begin, int end) {
    for (int row = begin; row < end; ++row) warp_block_row(picture, motion, row, result);
  });
  return result;
}

cv::Mat warped_to_nearest(const cv::Mat& picture, const Motion& motion, float outside) {
  cv::Mat result = runtime::make_plane(picture.size());
  const cv::Rect whole({}, picture.size());
  runtime::parallel_rows(motion.rows, std::size_t{kMotionBlock} * picture.cols, [&](int begin, int end) {
    std::fill(result.ptr<float>(begin * kMotionBlock),
              result.ptr<float>(std::min(end * kMotionBlock, result.rows) - 1) + result.cols, outside);
    for (int row = begin; row < end; ++row) {
      for (int column = 0; column < motion.cols; ++column) {
        const cv::Point shift(cvRound(motion(row, column)[0]), cvRound(motion(row, column)[1]));
        const cv::Rect block =
            cv::Rect(column * kMotionBlock, row * kMotionBlock, kMotionBlock, kMotionBlock) & whole &
            (whole - shift);
        for (int y = block.y; y < block.br().y; ++y)
          std::copy_n(picture.ptr<float>(y + shift.y, block.x + shift.x), block.width,
                      result.ptr<float>(y, block.x));
      }
    }
  });
  return result;
}

}  // namespace tvdenoise::imaging::joint
