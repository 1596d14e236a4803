#include "imaging/patterns/pattern_removal.hpp"

#include <numbers>
#include <opencv2/core.hpp>

#include "imaging/patterns/block_spectra.hpp"
#include "imaging/patterns/line_pattern.hpp"
#include "imaging/patterns/ripples.hpp"
#include "imaging/patterns/scars.hpp"
#include "imaging/planes/blur.hpp"
#include "imaging/restoration/alternation.hpp"

namespace tvdenoise::imaging {
namespace {

using Patterns = std::vector<std::unique_ptr<Pattern>>;

/// The data step for TV(u) + alpha / 2 |u + p - g|^2 with patterns p. The smoothing starts high enough to
/// flatten them, and falls as they leave the data.
class PatternSeparation final : public DataStep {
 public:
  static constexpr int kSteps = 6;

  /// Both must outlive this.
  PatternSeparation(const PatternedPlane& plane, const Patterns& patterns)
      : cleaned(copy_of(plane.values)), plane_(plane), patterns_(patterns), roughness_(plane.roughness()) {}

  Proposal propose() override {
    constexpr double kFirstSmoothing = 3;   // roughnesses
    constexpr double kLastSmoothing = 1.3;  // sigmas
    const double first = kFirstSmoothing * roughness_;
    return {{{cleaned}}, first * std::pow(kLastSmoothing * sigma() / first, step_ / (kSteps - 1.0))};
  }

  bool accept(Planes denoised) override {
    const cv::Mat& picture = denoised.front();
    const cv::Mat residual = cleaned - picture;
    const cv::Mat weights = trust_in(residual, picture);
    for (const auto& pattern : patterns_) {
      pattern->add_to(cleaned, 1);
      pattern->refit(residual, weights);
      pattern->add_to(cleaned, -1);
      add_scaled(cleaned, -1, picture, residual);
    }
    plane_.values.copyTo(cleaned, plane_.bearers == 0);
    return ++step_ == kSteps;
  }

  cv::Mat cleaned;

 private:
  /// Without noise, the errors of the patterns still need flattening.
  [[nodiscard]] double sigma() const { return std::max(plane_.sigma, roughness_ / 4); }

  /// The inverse of the residual's variance, as a share of the noise's. Texture is left in the residual, and
  /// so is a part of every edge, which would drag the pattern with it.
  [[nodiscard]] cv::Mat trust_in(const cv::Mat& residual, const cv::Mat& picture) const {
    constexpr double kTextureWidth = 2;
    constexpr double kEdgeWidth = 1.5;
    constexpr double kEdgePenalty = 10;
    const double per_variance = 1 / (sigma() * sigma());
    const cv::Mat edges = picture - blurred(picture, kEdgeWidth);
    const cv::Mat variance = blurred(residual.mul(residual), kTextureWidth, per_variance) +
                             blurred(edges.mul(edges), 1, kEdgePenalty * per_variance);
    return plane_.bearers / cv::max(variance, 1);
  }

  const PatternedPlane& plane_;
  const Patterns& patterns_;
  double roughness_;
  int step_ = 0;
};

/// Those of stripes all over the picture, and the axes along which a few faint lines run its whole length.
std::vector<double> find_stripe_angles(const PatternedPlane& plane) {
  constexpr std::size_t kMostDirections = 2;
  // More than a horizon, a pole or a frame makes.
  constexpr double kLeastShareOfLines = 0.025;
  constexpr double kWholeLength = 0.8;
  const cv::Size size = plane.size();
  std::vector<double> angles = stripes_all_over(plane);
  angles.resize(std::min(angles.size(), kMostDirections));
  for (double& angle : angles) angle = refined_angle(plane.values, angle);
  for (const double axis : {0.0, std::numbers::pi / 2}) {
    if (std::ranges::count(angles, axis) == 0 &&
        Lines::straight(size, axis).share_standing_out(plane.values, plane.bearers, kWholeLength) >
            kLeastShareOfLines)
      angles.push_back(axis);
  }
  return angles;
}

void add_stripes_and_ripples(const PatternedPlane& plane, Patterns& patterns, std::set<std::string>& kinds) {
  const Ripples ripples = find_ripples(plane);
  // A high ripple leaks into the spectrum round it, where it would pass for stripes.
  PatternedPlane calmed = plane;
  if (!ripples.frequencies.empty()) calmed.values = copy_of(plane.values);
  for (const cv::Point2d& frequency : ripples.frequencies) {
    patterns.push_back(std::make_unique<RipplePattern>(plane.size(), frequency));
    kinds.insert("ripples");
    for (int round = 0; round < 2; ++round) {
      RipplePattern rough(plane.size(), frequency);
      rough.refit(calmed.values - cv::mean(calmed.values), plane.bearers);
      rough.add_to(calmed.values, -1);
    }
  }
  for (const double angle : find_stripe_angles(calmed)) {
    if (ripples.has_fence_along(angle)) continue;
    patterns.push_back(std::make_unique<LinePattern>(Lines::straight(plane.size(), angle), plane.sigma));
    kinds.insert(angle == 0 ? "stripes along rows"
                            : (angle == std::numbers::pi / 2 ? "stripes along columns" : "slanted stripes"));
  }
}

/// One whole ring, or several half ones, which a scan over half a turn leaves.
bool has_rings(const PatternedPlane& plane, const Lines& circles) {
  constexpr double kWholeRing = 0.85;
  constexpr double kHalfRing = 0.5;
  constexpr double kLeastShareOfHalves = 0.035;
  const auto share = [&](double length) {
    return circles.share_standing_out(plane.values, plane.bearers, length);
  };
  return share(kHalfRing) > kLeastShareOfHalves ||
         share(kWholeRing) * circles.cells.width > circles.per_pixel;
}

}  // namespace

std::set<std::string> remove_patterns(cv::Mat& plane, const cv::Mat& holes, const PatternSearch& search,
                                      const Reporter& report) {
  constexpr int kLeastSide = 16;
  constexpr double kTolerancePerSigma = 0.05;
  std::set<std::string> kinds;
  if (std::min(plane.rows, plane.cols) < kLeastSide) return kinds;
  report(0);
  if (search.stripes && mend_scars(plane) > 0) kinds.insert("scars");
  const PatternedPlane patterned(plane, holes);
  Patterns patterns;
  if (search.stripes) add_stripes_and_ripples(patterned, patterns, kinds);
  if (search.ring_centre) {
    Lines circles = Lines::circles(plane.size(), *search.ring_centre);
    if (has_rings(patterned, circles)) {
      patterns.push_back(std::make_unique<LinePattern>(std::move(circles), patterned.sigma));
      kinds.insert("rings");
    }
  }
  if (patterns.empty()) return kinds;
  Parameters problem;
  problem.tolerance = kTolerancePerSigma * patterned.sigma;
  PatternSeparation separation(patterned, patterns);
  alternate(separation, {make_rof_prior(loop_parameters(problem, plane)).get()}, PatternSeparation::kSteps,
            report);
  separation.cleaned.copyTo(plane);
  return kinds;
}

}  // namespace tvdenoise::imaging
