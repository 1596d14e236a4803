#include "imaging/pilot.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <limits>

// The plane is one long array, row after row, so that every filter is a sum of shifted copies of it. What a
// shift carries round the end of a row stays within the margin.

namespace tvdenoise::imaging {
namespace {

constexpr int kHaarLevels = 2;
/// A little over the Wiener filter's 1, because the local power is itself noisy.
constexpr float kShrinkage = 1.25F;
constexpr int kPowerWindow = 9;

/// A plane with zeros before and after it, for shifts to read.
class ShiftablePlane {
 public:
  explicit ShiftablePlane(cv::Size size)
      : length_(size.area()), guard_(3 * size.width + 3), values_(length_ + 2 * guard_) {
    values_.head(guard_) = 0;
    values_.tail(guard_) = 0;
  }

  /// Element i of the result is sample i + shift.
  [[nodiscard]] auto operator()(int shift) const { return values_.segment(guard_ + shift, length_); }
  [[nodiscard]] auto samples() { return values_.segment(guard_, length_); }

 private:
  int length_;
  int guard_;
  Eigen::ArrayXf values_;
};

/// A Haar filter with taps `step` apart. With the step negated it is its adjoint.
template <int kAcross, int kDown>
auto haar_filter(const ShiftablePlane& plane, int step, int width) {
  constexpr auto across = static_cast<float>(kAcross);
  constexpr auto down = static_cast<float>(kDown);
  return 0.25F * (plane(0) + across * plane(step) +
                  down * (plane(step * width) + across * plane(step * width + step)));
}

class HaarShrinkage {
 public:
  explicit HaarShrinkage(cv::Size size) : size_(size), band_(size), first_(size), second_(size) {}

  /// What shrinkage removes from `plane` at this level and the coarser ones.
  ShiftablePlane noise_in(const ShiftablePlane& plane, float variance, int level = 0) {
    const int step = 1 << level;
    const float band_variance = variance / 4;
    ShiftablePlane noise(size_);
    if (level + 1 < kHaarLevels) {
      noise.samples() = haar_filter<1, 1>(plane, step, size_.width);
      const ShiftablePlane coarse_noise = noise_in(noise, band_variance, level + 1);
      noise.samples() = haar_filter<1, 1>(coarse_noise, -step, size_.width);
    } else {
      noise.samples() = 0;
    }
    add_noise_of_band<-1, 1>(plane, step, band_variance, noise);
    add_noise_of_band<1, -1>(plane, step, band_variance, noise);
    add_noise_of_band<-1, -1>(plane, step, band_variance, noise);
    return noise;
  }

 private:
  template <int kAcross, int kDown>
  void add_noise_of_band(const ShiftablePlane& plane, int step, float variance, ShiftablePlane& noise) {
    const int width = size_.width;
    band_.samples() = haar_filter<kAcross, kDown>(plane, step, width);
    // Sums of three, and sums of three of those, along each axis make the 9 x 9 window.
    first_.samples() = band_(-1).square() + band_(0).square() + band_(1).square();
    second_.samples() = first_(-3) + first_(0) + first_(3);
    first_.samples() = second_(-width) + second_(0) + second_(width);
    const auto power = first_(-3 * width) + first_(0) + first_(3 * width);
    const float noise_power =
        std::max(kShrinkage * kPowerWindow * kPowerWindow * variance, std::numeric_limits<float>::min());
    band_.samples() *= noise_power / power.max(noise_power);
    noise.samples() += haar_filter<kAcross, kDown>(band_, -step, width);
  }

  cv::Size size_;
  ShiftablePlane band_;
  ShiftablePlane first_;
  ShiftablePlane second_;
};

}  // namespace

cv::Mat pilot_estimate(const cv::Mat& padded, double sigma) {
  ShiftablePlane plane(padded.size());
  cv::Mat view(padded.size(), CV_32F, plane.samples().data());
  padded.copyTo(view);
  plane.samples() -= HaarShrinkage(padded.size()).noise_in(plane, static_cast<float>(sigma * sigma))(0);
  return view({kPilotReach, kPilotReach, padded.cols - 2 * kPilotReach, padded.rows - 2 * kPilotReach})
      .clone();
}

}  // namespace tvdenoise::imaging
