#include "imaging/patterns/pattern_advice.hpp"

#include <opencv2/core.hpp>

#include "imaging/patterns/block_spectra.hpp"
#include "imaging/patterns/lines.hpp"
#include "imaging/patterns/ripples.hpp"
#include "imaging/patterns/scars.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr int kGlanceSide = 96;

cv::Rect middle_of(cv::Size size, int side) {
  return cv::Rect((size.width - side) / 2, (size.height - side) / 2, side, side) & cv::Rect({}, size);
}

/// Empty for none.
std::string stripes_in_words(const PlaneSource& source) {
  // Photographs reach about half the first factor, and a quarter of the second.
  constexpr double kPlainStripes = 4;
  constexpr double kPlainRipple = 70;
  constexpr int kCloserSide = 256;
  const BlockSpectra spectra(source, kGlanceSide / 2, 3);
  const std::vector<double> angles = spectra.stripe_angles(kPlainStripes);
  if (angles.empty() && spectra.highest_peak() < kPlainRipple) return {};
  // That is rare, so a closer look costs little.
  const cv::Rect middle = middle_of(source.size(), kCloserSide);
  const Ripples ripples = find_ripples({source.read(middle).front(), source.holes(middle)});
  if (!angles.empty() && !ripples.fence && !stripes_all_over(source).empty())
    return "stripes, such as banding or curtains, run through the image";
  return ripples.frequencies.empty() ? "" : "ripples or a print screen run through the image";
}

}  // namespace

void advise_on_patterns(const PlaneSource& source, std::vector<Warning>& advice) {
  constexpr double kPlainShareOfRings = 0.08;
  constexpr double kMostOfRing = 0.75;
  const cv::Size size = source.size();
  if (std::min(size.width, size.height) < kGlanceSide) return;
  if (const std::string found = stripes_in_words(source); !found.empty())
    return advice.push_back({found + ", and are not removed as noise", "destripe"});

  // Scans and reconstructed slices are grey, and the latter square.
  if (source.channels() > 1) return;
  const cv::Rect middle = middle_of(size, kGlanceSide);
  cv::Mat plane = source.read(middle).front().clone();
  const cv::Point2d centre((size.width - 1) / 2.0 - middle.x, (size.height - 1) / 2.0 - middle.y);
  if (size.width == size.height && Lines::circles(plane.size(), centre)
                                           .share_standing_out(plane, cv::Mat::ones(plane.size(), CV_32F),
                                                               kMostOfRing) > kPlainShareOfRings) {
    advice.push_back({"rings lie about the middle of the image, and are not removed as noise", "rings"});
  } else if (mend_scars(plane) > 0) {
    advice.push_back({"the image has scars or dead lines, which are not removed as noise", "destripe"});
  }
}

}  // namespace tvdenoise::imaging
