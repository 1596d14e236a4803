#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <opencv2/core.hpp>

#include "imaging/planes/mosaic.hpp"
#include "imaging/planes/quantile.hpp"

// A colour filter puts sharp peaks into the spectrum of nearly every block of the frame, at multiples of one
// over its period. Scenes and noise are smooth there, and stripes have peaks along one axis only.

namespace tvdenoise::imaging {
namespace {

/// The harmonics of all three periods fall on every second frequency of such a block.
constexpr int kMosaicBlock = 24;
constexpr int kMostMosaicBlocksASide = 6;

/// The power spectra of blocks from all over the frame. Holes get their block's mean.
std::vector<cv::Mat_<float>> mosaic_block_spectra(cv::Size size,
                                                  const std::function<cv::Mat(cv::Rect)>& read) {
  const int across = std::min(size.width / kMosaicBlock, kMostMosaicBlocksASide);
  const int down = std::min(size.height / kMosaicBlock, kMostMosaicBlocksASide);
  std::vector<cv::Mat_<float>> spectra;
  for (int i = 0; i < across * down; ++i) {
    const cv::Point middle(size.width / across / 2 * (2 * (i % across) + 1),
                           size.height / down / 2 * (2 * (i / across) + 1));
    cv::Mat block =
        read({middle.x - kMosaicBlock / 2, middle.y - kMosaicBlock / 2, kMosaicBlock, kMosaicBlock}).clone();
    cv::Mat valid;
    cv::compare(block, block, valid, cv::CMP_EQ);
    block -= cv::mean(block, valid);
    cv::patchNaNs(block);
    if (cv::countNonZero(block) == 0) continue;
    cv::Mat_<cv::Vec2f> transform;
    cv::dft(block, transform, cv::DFT_COMPLEX_OUTPUT);
    std::transform(transform.begin(), transform.end(), spectra.emplace_back(block.size()).begin(),
                   [](const cv::Vec2f& value) { return value.dot(value); });
  }
  return spectra;
}

/// The typical power at a frequency, if it stands out from the frequencies beside it in most blocks; else 0.
float power_of_peak(const std::vector<cv::Mat_<float>>& spectra, int v, int u) {
  // By chance the median ratio is 0.6, but that of one block alone exceeds 40 once in some 10,000 times.
  const float least_ratio = 4 + 60 / static_cast<float>(spectra.size());
  std::vector<float> ratios;
  std::vector<float> powers;
  for (const cv::Mat_<float>& power : spectra) {
    const auto at = [&](int y, int x) {
      return power((y + kMosaicBlock) % kMosaicBlock, (x + kMosaicBlock) % kMosaicBlock);
    };
    // The floor is for pictures without noise, whose spectra hold rounding errors.
    const float beside = std::max(at(v - 1, u) + at(v + 1, u), at(v, u - 1) + at(v, u + 1)) / 2 +
                         1e-6F * (at(0, 1) + at(1, 0)) + FLT_MIN;
    ratios.push_back(at(v, u) / beside);
    powers.push_back(at(v, u));
  }
  return quantile(ratios, 0.5) > least_ratio ? quantile(powers, 0.5) : 0;
}

}  // namespace

int mosaic_period(cv::Size size, const std::function<cv::Mat(cv::Rect)>& read) {
  // A sensor's readout may add a faint pattern of a longer period to a Bayer frame.
  constexpr float kLeastShareOfLongerPeriod = 0.1F;
  const std::vector<cv::Mat_<float>> spectra = mosaic_block_spectra(size, read);
  if (spectra.empty()) return 0;
  int found = 0;
  float found_power = 0;
  for (const int period : {2, 4, 6}) {
    float power = 0;
    std::array<bool, 2> varies{};
    const int step = kMosaicBlock / period;
    for (int v = 0; v < kMosaicBlock; v += step) {
      for (int u = 0; u < kMosaicBlock; u += step) {
        // Each period counts only the harmonics that are new with it.
        const int shorter = period == 2 ? kMosaicBlock : kMosaicBlock / 2;
        if (v % shorter == 0 && u % shorter == 0) continue;
        // A smooth print screen has only the lowest ones, while X-Trans shows at a third and a half.
        if (period == 6 && std::max(std::min(v, kMosaicBlock - v), std::min(u, kMosaicBlock - u)) <= step)
          continue;
        const float peak = power_of_peak(spectra, v, u);
        power += peak;
        varies = {varies[0] || (peak > 0 && v % shorter != 0), varies[1] || (peak > 0 && u % shorter != 0)};
      }
    }
    if (varies[0] && varies[1] && power > (found == 2 ? kLeastShareOfLongerPeriod : 1) * found_power) {
      found = period;
      found_power = power;
    }
  }
  return found;
}

}  // namespace tvdenoise::imaging
