#include "imaging/patterns/ripples.hpp"

#include <cmath>
#include <numbers>
#include <opencv2/core.hpp>

#include "imaging/planes/blur.hpp"
#include "imaging/planes/quantile.hpp"
#include "imaging/restoration/fourier.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr int kRippleCell = 8;
constexpr double kFullTurn = 2 * std::numbers::pi;

std::vector<cv::Complexf> wave_along(int length, double frequency) {
  std::vector<cv::Complexf> wave(length);
  for (int k = 0; k < length; ++k) wave[k] = cv::Complexd(std::cos(frequency * k), std::sin(frequency * k));
  return wave;
}

/// The amplitude spectrum under Hann's window, with 0 in the middle.
cv::Mat_<float> centred_spectrum(const cv::Mat_<float>& detail) {
  const cv::Size size(fast_fourier_length(detail.cols), fast_fourier_length(detail.rows));
  cv::Mat_<cv::Vec2f> field(size, cv::Vec2f());
  const auto across = wave_along(detail.cols, std::numbers::pi / detail.cols);
  const auto down = wave_along(detail.rows, std::numbers::pi / detail.rows);
  for (int y = 0; y < detail.rows; ++y) {
    for (int x = 0; x < detail.cols; ++x) {
      const float root = across[x].im * down[y].im;
      field(y, x)[0] = detail(y, x) * root * root;
    }
  }
  fourier_transform(field);
  cv::Mat_<float> spectrum(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x)
      spectrum((y + size.height / 2) % size.height, (x + size.width / 2) % size.width) =
          static_cast<float>(cv::norm(field(y, x)));
  }
  return spectrum;
}

struct SpectralPeak {
  cv::Point2d frequency;
  float amplitude = 0;
};

/// The highest first, one of each opposite pair.
std::vector<SpectralPeak> spectral_peaks(const cv::Mat_<float>& spectrum) {
  // Over the surroundings. Noise reaches about 4.
  constexpr float kProminence = 6;
  constexpr int kSurroundings = 6;
  constexpr double kLongestPeriod = 64;
  const auto at = [&](int y, int x) {
    return spectrum((y + spectrum.rows) % spectrum.rows, (x + spectrum.cols) % spectrum.cols);
  };
  const auto is_highest = [&](int y, int x, int reach) {
    for (int k = 0; k < (2 * reach + 1) * (2 * reach + 1); ++k) {
      if (at(y + k / (2 * reach + 1) - reach, x + k % (2 * reach + 1) - reach) > spectrum(y, x)) return false;
    }
    return true;
  };
  // The vertex of the parabola through three logarithms.
  const auto vertex = [](double before, double here, double after) {
    const double bend = std::log(before * after / (here * here));
    return std::isfinite(bend) && bend < 0 ? std::log(before / after) / (2 * bend) : 0;
  };
  std::vector<SpectralPeak> peaks;
  for (int y = 0; y <= spectrum.rows / 2; ++y) {
    for (int x = 0; x < (y == 0 || y == spectrum.rows / 2 ? spectrum.cols / 2 + 1 : spectrum.cols); ++x) {
      const float here = spectrum(y, x);
      if (here <= kProminence / 3 * std::min(at(y + 3, x + 3), at(y - 3, x - 3)) || !is_highest(y, x, 2))
        continue;
      const cv::Point bin(x - spectrum.cols / 2, y - spectrum.rows / 2);
      const cv::Point2d frequency(
          kFullTurn * (bin.x + vertex(at(y, x - 1), here, at(y, x + 1))) / spectrum.cols,
          kFullTurn * (bin.y + vertex(at(y - 1, x), here, at(y + 1, x))) / spectrum.rows);
      if (cv::norm(frequency) < kFullTurn / kLongestPeriod) continue;
      // Stripes make a ridge through the origin, so the surroundings count on that line and all round.
      const cv::Point2d outwards = cv::Point2d(bin) / cv::norm(bin);
      std::vector<float> around;
      std::vector<float> on_ridge;
      for (int k = -kSurroundings; k <= kSurroundings; ++k) {
        for (int j = -kSurroundings; j <= kSurroundings; j += 2) around.push_back(at(y + k, x + j));
        on_ridge.push_back(at(y + cvRound(k * outwards.y), x + cvRound(k * outwards.x)));
      }
      if (here > kProminence * quantile(around, 0.5) && here > kProminence * quantile(on_ridge, 0.3))
        peaks.push_back({frequency, here});
    }
  }
  std::ranges::stable_sort(peaks, std::greater<>(), &SpectralPeak::amplitude);
  return peaks;
}

bool are_parallel(cv::Point2d first, cv::Point2d second) {
  constexpr double kMostSine = 0.05;
  return std::abs(first.cross(second)) <= kMostSine * cv::norm(first) * cv::norm(second);
}

/// Bars have harmonics, all one way, of which none is much higher than the first. A print screen runs two
/// ways, and the harmonics of a scanner's detectors have any heights.
bool are_bars(const std::vector<SpectralPeak>& waves, double sigma) {
  constexpr double kLeastContrast = 0.1;  // of the range
  constexpr double kLeastSigmas = 3;
  constexpr double kLeastShareOfFirst = 0.6;
  if (waves.size() < 2) return false;
  const SpectralPeak first =
      std::ranges::min(waves, {}, [](const SpectralPeak& wave) { return cv::norm(wave.frequency); });
  double contrast = 0;
  for (const SpectralPeak& wave : waves) {
    if (!are_parallel(wave.frequency, first.frequency) ||
        first.amplitude < kLeastShareOfFirst * wave.amplitude)
      return false;
    contrast += wave.amplitude;
  }
  return contrast > std::max(kLeastContrast, kLeastSigmas * sigma);
}

}  // namespace

RipplePattern::RipplePattern(cv::Size size, cv::Point2d frequency)
    : along_x_(wave_along(size.width, frequency.x)), along_y_(wave_along(size.height, frequency.y)) {
  for (cv::Mat_<float>& part : amplitude_)
    part = cv::Mat_<float>((size.height + kRippleCell - 1) / kRippleCell,
                           (size.width + kRippleCell - 1) / kRippleCell, 0.0F);
}

std::array<cv::Mat_<float>, 3> RipplePattern::demodulate(const cv::Mat& plane, const cv::Mat& weights) const {
  std::array<cv::Mat_<float>, 3> sums;
  for (cv::Mat_<float>& sum : sums) sum = cv::Mat_<float>(amplitude_[0].size(), 0.0F);
  runtime::parallel_for(sums[0].rows, [&](int row) {
    for (int y = row * kRippleCell; y < std::min(plane.rows, (row + 1) * kRippleCell); ++y) {
      for (int x = 0; x < plane.cols; ++x) {
        const float weight = weights.at<float>(y, x);
        const cv::Complexf term = (along_x_[x] * along_y_[y]).conj() * (weight * plane.at<float>(y, x));
        sums[0](row, x / kRippleCell) += term.re;
        sums[1](row, x / kRippleCell) += term.im;
        sums[2](row, x / kRippleCell) += weight;
      }
    }
  });
  return sums;
}

std::vector<float> RipplePattern::local_heights(const cv::Mat& plane, const cv::Mat& weights,
                                                double width) const {
  auto sums = demodulate(plane, weights);
  for (cv::Mat_<float>& sum : sums) sum = blurred(sum, width);
  std::vector<float> heights;
  for (int k = 0; k < static_cast<int>(sums[2].total()); ++k) {
    if (sums[2](k) > kRippleCell) heights.push_back(2 * std::hypot(sums[0](k), sums[1](k)) / sums[2](k));
  }
  return heights;
}

void RipplePattern::refit(const cv::Mat& residual, const cv::Mat& weights) {
  // In cells. It follows a drift of phase over some 200 pixels, and takes next to nothing of the picture.
  constexpr double kDriftWidth = 5;
  // Twice the mean against the wave is its amplitude, but the wave at the pixels' own rate gives all of it at
  // once. A step a little short of the first converges for both.
  constexpr double kGain = 1.7;
  const auto sums = demodulate(residual, weights);
  const cv::Mat weight = blurred(sums[2], kDriftWidth) + 1;
  for (int part = 0; part < 2; ++part)
    amplitude_[part] += cv::Mat(kGain * blurred(sums[part], kDriftWidth) / weight);
}

void RipplePattern::add_to(const cv::Mat& plane, float factor) const {
  // The amplitude changes so slowly that its steps from cell to cell are far below the noise.
  for_each_row(plane, [&](const Zyx& at) {
    float* out = sample_at(plane, at);
    const float* real = amplitude_[0][at[1] / kRippleCell];
    const float* imaginary = amplitude_[1][at[1] / kRippleCell];
    for (int x = 0; x < plane.cols; ++x) {
      const cv::Complexf wave = along_x_[x] * along_y_[at[1]];
      out[x] += factor * (real[x / kRippleCell] * wave.re - imaginary[x / kRippleCell] * wave.im);
    }
  });
}

bool Ripples::has_fence_along(double angle) const {
  return fence && are_parallel(*fence, {-std::sin(angle), std::cos(angle)});
}

Ripples find_ripples(const PatternedPlane& plane) {
  constexpr int kLeastSide = 32;
  constexpr std::size_t kMostRipples = 24;  // a print screen with its harmonics
  constexpr double kDetailWidth = 10;
  // A ripple has this share of its usual height in nine tenths of the picture. Cloth and brick do not.
  constexpr double kEvenness = 0.55;
  constexpr double kEvennessWidth = 2.5;  // cells
  if (std::min(plane.values.rows, plane.values.cols) < kLeastSide) return {};
  const cv::Mat detail = plane.bearers.mul(plane.values - blurred(plane.values, kDetailWidth));
  std::vector<SpectralPeak> peaks = spectral_peaks(centred_spectrum(detail));
  peaks.resize(std::min(peaks.size(), kMostRipples));
  std::vector<SpectralPeak> waves;
  for (const SpectralPeak& peak : peaks) {
    const std::vector<float> heights =
        RipplePattern(plane.size(), peak.frequency).local_heights(detail, plane.bearers, kEvennessWidth);
    if (!heights.empty() && quantile(heights, 0.1) >= kEvenness * quantile(heights, 0.6))
      waves.push_back({peak.frequency, quantile(heights, 0.5)});
  }
  if (are_bars(waves, plane.sigma)) return {{}, waves.front().frequency};
  Ripples found;
  for (const SpectralPeak& wave : waves) found.frequencies.push_back(wave.frequency);
  return found;
}

}  // namespace tvdenoise::imaging
