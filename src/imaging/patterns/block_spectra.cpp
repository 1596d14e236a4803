#include "imaging/patterns/block_spectra.hpp"

#include <cmath>
#include <numbers>
#include <opencv2/core.hpp>

namespace tvdenoise::imaging {
namespace {

/// Bins; just beyond the main lobe of Hann's window.
constexpr int kBesideLobe = 3;
constexpr int kFewestSpectra = 4;
constexpr int kMostSpectra = 64;

struct SpectrumBlock {
  cv::Mat samples;
  double mean = 0;
  double deviation = 0;
};

/// Without those that cannot show a pattern: flat ones, those with many holes, and the dark, empty field
/// round a specimen, whose stripes are shadows in its light.
std::vector<SpectrumBlock> telling_blocks(const PlaneSource& source, int side, int across) {
  constexpr double kDarkShare = 0.08;
  constexpr double kEmptyShare = 0.25;
  const cv::Size room = source.size() - cv::Size(side, side);
  if (room.width < 0 || room.height < 0) return {};
  // They overlap by half at most.
  const cv::Size count(std::min(across, 1 + 2 * room.width / side),
                       std::min(across, 1 + 2 * room.height / side));
  std::vector<SpectrumBlock> blocks;
  for (int k = 0; k < count.area(); ++k) {
    const cv::Rect place(k % count.width * room.width / std::max(count.width - 1, 1),
                         k / count.width * room.height / std::max(count.height - 1, 1), side, side);
    const cv::Mat holes = source.holes(place);
    if (!holes.empty() && 4 * cv::countNonZero(holes) > place.area()) continue;
    const cv::Mat samples = source.read(place).front();
    cv::Scalar mean;
    cv::Scalar deviation;
    cv::meanStdDev(samples, mean, deviation);
    if (2 * cv::countNonZero(samples == samples.at<float>(side / 2, side / 2)) < place.area())
      blocks.push_back({samples, mean[0], deviation[0]});
  }
  if (blocks.empty()) return {};
  const double brightest = std::ranges::max(blocks, {}, &SpectrumBlock::mean).mean;
  const double darkest = std::ranges::min(blocks, {}, &SpectrumBlock::mean).mean;
  const double liveliest = std::ranges::max(blocks, {}, &SpectrumBlock::deviation).deviation;
  const auto is_empty = [&](const SpectrumBlock& block) {
    return block.mean - darkest < kDarkShare * (brightest - darkest) &&
           block.deviation < kEmptyShare * liveliest;
  };
  if (std::ssize(blocks) - std::ranges::count_if(blocks, is_empty) >= 2 * kFewestSpectra)
    std::erase_if(blocks, is_empty);
  return blocks;
}

}  // namespace

BlockSpectra::BlockSpectra(const PlaneSource& source, int side, int across) : side_(side) {
  const std::vector<SpectrumBlock> blocks = telling_blocks(source, side, across);
  if (std::ssize(blocks) < kFewestSpectra) return;
  blocks_ = std::min(static_cast<int>(blocks.size()), kMostSpectra);
  std::vector<float> window(side);
  for (int k = 0; k < side; ++k)
    window[k] = static_cast<float>(std::pow(std::sin(std::numbers::pi * (k + 0.5) / side), 2));
  log_powers_.create((side / 2 + 1) * side, blocks_);
  runtime::parallel_for(blocks_, [&](int k) {
    constexpr float kLeastPower = 1e-12F;
    cv::Mat_<float> windowed = blocks[k].samples - blocks[k].mean;
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x) windowed(y, x) *= window[y] * window[x];
    }
    cv::Mat_<cv::Vec2f> spectrum;
    cv::dft(windowed, spectrum, cv::DFT_COMPLEX_OUTPUT);
    for (int bin = 0; bin < log_powers_.rows; ++bin)
      log_powers_(bin, k) = spectrum(bin).dot(spectrum(bin)) + kLeastPower;
  });
  cv::log(log_powers_, log_powers_);
}

const float* BlockSpectra::log_powers(int y, int x) const {
  y = (y + side_) % side_;
  return 2 * y > side_ ? log_powers_[(side_ - y) * side_ + (side_ - x) % side_]
                       : log_powers_[y * side_ + (x + side_) % side_];
}

float BlockSpectra::low_quantile(const float* figures) const {
  constexpr double kShare = 0.12;
  std::array<float, kMostSpectra> sorted;
  const int rank = cvRound(kShare * (blocks_ - 1));
  return *(std::partial_sort_copy(figures, figures + blocks_, sorted.begin(), sorted.begin() + rank + 1) - 1);
}

std::vector<double> BlockSpectra::stripe_angles(double least) const {
  if (blocks_ == 0) return {};
  // Below a period of some six pixels; a scene's own edges rule the coarser detail.
  const int nearest = side_ / 6;
  const int angles = 2 * side_;
  std::vector<double> contrasts(angles);
  for (int k = 0; k < angles; ++k) {
    const double cosine = std::cos(std::numbers::pi * k / angles);
    const double sine = std::sin(std::numbers::pi * k / angles);
    // A mean of logarithms, in which one peak counts for little.
    const auto level = [&](int aside) {
      std::array<float, kMostSpectra> sums{};
      for (int radius = nearest; 2 * radius < side_; ++radius) {
        const float* powers =
            log_powers(cvRound(radius * cosine + aside * sine), cvRound(aside * cosine - radius * sine));
        for (int block = 0; block < blocks_; ++block) sums[block] += powers[block];
      }
      const int bins = side_ / 2 - nearest;
      return low_quantile(sums.data()) / static_cast<float>(bins);
    };
    contrasts[k] = level(0) - std::max(level(kBesideLobe), level(-kBesideLobe));
  }
  std::vector<double> found;
  for (auto best = std::ranges::max_element(contrasts); *best > std::log(least);
       best = std::ranges::max_element(contrasts)) {
    // The ridge's middle, by the contrasts that it raises.
    const auto peak = static_cast<int>(best - contrasts.begin());
    const double foot = *best / 2;
    const int spread = angles / 16;
    double moment = 0;
    double mass = 0;
    for (int k = peak - spread; k <= peak + spread; ++k) {
      const double excess = std::max(std::exchange(contrasts[(k + angles) % angles], 0) - foot, 0.0);
      moment += k * excess;
      mass += excess;
    }
    found.push_back(std::numbers::pi * moment / mass / angles);
  }
  return found;
}

double BlockSpectra::highest_peak() const {
  if (blocks_ == 0) return 1;
  std::vector<float> levels(log_powers_.rows);
  for (int bin = 0; bin < log_powers_.rows; ++bin) levels[bin] = low_quantile(log_powers_[bin]);
  const auto level = [&](int y, int x) { return levels[(log_powers(y, x) - log_powers_[0]) / blocks_]; };
  float highest = 0;
  for (int y = 0; 2 * y <= side_; ++y) {
    for (int x = -side_ / 2; 2 * x < side_; ++x) {
      const double radius = std::sqrt(x * x + y * y);
      if (radius < kBesideLobe) continue;
      // Beside it and beyond it. Towards the origin the picture's own power rises too steeply.
      const cv::Point out(cvRound(kBesideLobe * x / radius), cvRound(kBesideLobe * y / radius));
      highest =
          std::max(highest, level(y, x) - std::max({level(y + out.y, x + out.x), level(y + out.x, x - out.y),
                                                    level(y - out.x, x + out.y)}));
    }
  }
  return std::exp(highest);
}

std::vector<double> stripes_all_over(const PlaneSource& source) {
  // Photographs reach about half this factor.
  constexpr double kFaintStripes = 3.6;
  constexpr int kThoroughSide = 64;
  const int side = std::min(source.size().width, source.size().height) < 2 * kThoroughSide ? kThoroughSide / 2
                                                                                           : kThoroughSide;
  return BlockSpectra(source, side, 7).stripe_angles(kFaintStripes);
}

}  // namespace tvdenoise::imaging
