#include "imaging/edges/jump_set.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include "runtime/arena.hpp"
#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"

// cv::Canny takes integers only, and runs on OpenCV's own threads whatever the caller asked for.

namespace tvdenoise::imaging {
namespace {

constexpr float kBeyondDoubt = 1000;
/// Most rows for one task; each starts four rows early.
constexpr int kRidgeBand = 48;
constexpr std::uint8_t kWeakEdge = 1;
constexpr std::uint8_t kStrongEdge = 2;
constexpr std::uint8_t kAcceptedEdge = 255;

/// Zero in a frame of one pixel round the view that it returns.
cv::Mat framed_classes(cv::Size size) {
  cv::Mat frame = runtime::make_plane(size + cv::Size(2, 2), CV_8U);
  for (const int y : {0, size.height + 1}) std::fill_n(frame.ptr(y), frame.cols, 0);
  for (int y = 1; y <= size.height; ++y) frame.ptr(y)[0] = frame.ptr(y)[size.width + 1] = 0;
  return frame(cv::Rect({1, 1}, size));
}

/// Goes down some rows, and keeps the last three of each step, so that nothing leaves the cache.
class RidgeFinder {
 public:
  RidgeFinder(const Planes& planes, const std::vector<float>& noise)
      : planes_(planes),
        noise_(noise),
        columns_(planes.front().cols),
        rows_(planes.front().rows),
        stride_((columns_ / kLinePadding + 2) * kLinePadding),
        lines_((kSmoothLines + kKept * planes.size()) * stride_ + kLinePadding, 0.0F) {}

  void classify(int begin, int end, EdgeThresholds thresholds, const cv::Mat& local_noise, cv::Mat& classes) {
    for (int y = begin - 2; y < end + 2; ++y) {
      smooth_row(y);
      if (y >= begin) find_gradient(y - 1);
      if (y < begin + 2) continue;
      if (local_noise.empty()) {
        classify_row(
            y - 2, thresholds, [](int /*x*/) { return 1.0F; }, classes.ptr(y - 2));
      } else {
        classify_row(
            y - 2, thresholds, [row = local_noise.ptr<float>(y - 2)](int x) { return row[x] * row[x]; },
            classes.ptr(y - 2));
      }
    }
  }

 private:
  static constexpr int kKept = 3;
  static constexpr int kLinePadding = 16;
  /// After two lines of scratch come the gradient of the channel that stands out most from its noise, and the
  /// smoothed channels.
  enum Lines {
    kSquared = 2,
    kAcross = kSquared + kKept,
    kDown = kAcross + kKept,
    kSmoothLines = kDown + kKept
  };

  float* line(int number) { return &lines_[kLinePadding + number * stride_]; }
  float* line(int first, int y) { return line(first + (y + kKept) % kKept); }

  /// The binomial filter (1 4 6 4 1) / 16 along both axes: nearly a Gaussian of width 1. The border repeats.
  /// The result is in units of the noise.
  void smooth_row(int y) {
    const auto filter = [columns = columns_](std::array<const float*, 5> in, float factor, float* result) {
#pragma omp simd
      for (int x = 0; x < columns; ++x)
        result[x] = (in[0][x] + in[4][x] + 4 * (in[1][x] + in[3][x]) + 6 * in[2][x]) * factor;
    };
    const int centre = std::clamp(y, 0, rows_ - 1);
    for (int c = 0; c < std::ssize(planes_); ++c) {
      const auto from = [&](int step) {
        return planes_[c].ptr<float>(std::clamp(centre + step, 0, rows_ - 1));
      };
      float* row = line(0);
      float* smooth = line(kSmoothLines + kKept * c, y);
      filter({from(-2), from(-1), from(0), from(1), from(2)}, 1, row);
      row[-2] = row[-1] = row[0];
      row[columns_ + 1] = row[columns_] = row[columns_ - 1];
      filter({row - 2, row - 1, row, row + 1, row + 2}, 1 / (256 * noise_[c]), smooth);
      smooth[-1] = smooth[0];
      smooth[columns_] = smooth[columns_ - 1];
    }
  }

  /// Sobel's. It is 0 outside the image.
  void find_gradient(int y) {
    const int columns = columns_;
    float* squared = line(kSquared, y);
    float* across = line(kAcross, y);
    float* down = line(kDown, y);
    if (y < 0 || y >= rows_) {
      std::fill_n(squared, columns, 0.0F);
      return;
    }
    const auto offer_channel = [&](int c, auto first) {
      const float* above = line(kSmoothLines + kKept * c, y - 1);
      const float* row = line(kSmoothLines + kKept * c, y);
      const float* below = line(kSmoothLines + kKept * c, y + 1);
#pragma omp simd
      for (int x = 0; x < columns; ++x) {
        const float falling = below[x + 1] - above[x - 1];
        const float rising = above[x + 1] - below[x - 1];
        const float dx = falling + rising + 2 * (row[x + 1] - row[x - 1]);
        const float dy = falling - rising + 2 * (below[x] - above[x]);
        const float length = dx * dx + dy * dy;
        // Products, because a choice of the old value becomes a masked store, which is slow on some
        // processors.
        const float taken = length > squared[x] ? 1 : 0;
        across[x] = first ? dx : taken * dx + (1 - taken) * across[x];
        down[x] = first ? dy : taken * dy + (1 - taken) * down[x];
        squared[x] = first || length > squared[x] ? length : squared[x];
      }
    };
    offer_channel(0, std::true_type());
    for (int c = 1; c < std::ssize(planes_); ++c) offer_channel(c, std::false_type());
  }

  template <class Variance>
  void classify_row(int y, EdgeThresholds thresholds, Variance variance, std::uint8_t* classes) {
    const int columns = columns_;
    const float* above = line(kSquared, y - 1);
    const float* row = line(kSquared, y);
    const float* below = line(kSquared, y + 1);
    const float* across = line(kAcross, y);
    const float* down = line(kDown, y);
    float* found = line(1);
#pragma omp simd
    for (int x = 0; x < columns; ++x) {
      constexpr float kTanEighthOfPi = 0.41421356F;
      const bool falling = across[x] * down[x] > 0;
      const bool steep = std::abs(across[x]) < kTanEighthOfPi * std::abs(down[x]);
      const bool level = std::abs(down[x]) < kTanEighthOfPi * std::abs(across[x]);
      const auto pick = [=](float if_level, float if_steep, float if_falling, float if_rising) {
        const float diagonal = falling ? if_falling : if_rising;
        const float not_level = steep ? if_steep : diagonal;
        return level ? if_level : not_level;
      };
      const float before = pick(row[x - 1], above[x], above[x - 1], above[x + 1]);
      const float after = pick(row[x + 1], below[x], below[x + 1], below[x - 1]);
      // Without noise, every difference between pixels is a jump, on a ridge or not.
      const float beyond_doubt = row[x] > kBeyondDoubt * kBeyondDoubt * variance(x) ? row[x] : 0;
      const float rising = row[x] > before ? row[x] : beyond_doubt;
      const float ridge = row[x] >= after ? rising : beyond_doubt;
      const float weak = ridge > thresholds.weak * thresholds.weak * variance(x) ? kWeakEdge : 0.0F;
      found[x] = ridge > thresholds.strong * thresholds.strong * variance(x) ? kStrongEdge : weak;
    }
#pragma omp simd
    for (int x = 0; x < columns; ++x) classes[x] = static_cast<std::uint8_t>(static_cast<int>(found[x]));
  }

  const Planes& planes_;
  const std::vector<float>& noise_;
  int columns_;
  int rows_;
  std::size_t stride_;
  runtime::Array<float> lines_;
};

/// Makes strong the weak pixels in some rows that are joined to a strong one. It writes to no other rows than
/// `rows`, and reads one more on either side.
void follow_ridges(cv::Mat& classes, cv::Range seeds, cv::Range rows) {
  const auto down = static_cast<std::ptrdiff_t>(classes.step[0]);
  const std::array<std::ptrdiff_t, 8> around{-down - 1, -down, -down + 1, -1, 1, down - 1, down, down + 1};
  const std::uint8_t* const first = classes.ptr(rows.start);
  const std::uint8_t* const last = classes.ptr(rows.end - 1) + classes.cols;
  std::vector<std::uint8_t*> open;
  std::uint8_t* const end = classes.ptr(seeds.end - 1) + classes.cols;
  for (void* next = classes.ptr(seeds.start);
       (next = std::memchr(next, kWeakEdge, end - static_cast<std::uint8_t*>(next))) != nullptr;) {
    auto* weak = static_cast<std::uint8_t*>(next);
    next = weak + 1;
    std::uint8_t strongest = 0;
    for (const std::ptrdiff_t step : around) strongest |= weak[step];
    if ((strongest & kStrongEdge) == 0) continue;
    *weak = kStrongEdge;
    for (open.push_back(weak); !open.empty();) {
      std::uint8_t* pixel = open.back();
      open.pop_back();
      for (const std::ptrdiff_t step : around) {
        if (pixel[step] != kWeakEdge || pixel + step < first || pixel + step >= last) continue;
        pixel[step] = kStrongEdge;
        open.push_back(pixel + step);
      }
    }
  }
}

}  // namespace

cv::Mat detect_jump_set(const Planes& planes, const std::vector<float>& noise, EdgeThresholds thresholds,
                        const cv::Mat& local_noise) {
  const cv::Size size = planes.front().size();
  cv::Mat classes = framed_classes(size);
  // Ridges are followed within each band but for its outer rows, and then from those. So the result does not
  // depend on the bands, and each thread can have as many.
  const auto parts = [&](int length) { return (size.height + length - 1) / length; };
  const int threads = runtime::thread_count();
  const int bands_for_thread = parts(threads * kRidgeBand);
  const int band_rows = parts(threads * bands_for_thread);
  runtime::parallel_for(parts(band_rows), [&](int band) {
    const int begin = band * band_rows;
    const int end = std::min(size.height, begin + band_rows);
    RidgeFinder finder(planes, noise);
    runtime::vectorised([&] { finder.classify(begin, end, thresholds, local_noise, classes); });
    if (end - begin > 2) follow_ridges(classes, {begin + 1, end - 1}, {begin + 1, end - 1});
  });
  for (int y = 0; y < size.height; ++y) {
    if (y % band_rows == 0 || (y + 1) % band_rows == 0 || y + 1 == size.height)
      follow_ridges(classes, {y, y + 1}, {0, size.height});
  }
  runtime::parallel_rows(size.height, size.width / 8, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      std::uint8_t* row = classes.ptr(y);
      std::transform(row, row + size.width, row, [](std::uint8_t found) -> std::uint8_t {
        return found == kStrongEdge ? kAcceptedEdge : 0;
      });
    }
  });
  return classes;
}

}  // namespace tvdenoise::imaging
