#include "imaging/settings/noise_description.hpp"

#include <array>
#include <charconv>

#include "imaging/noise/brightness_curve.hpp"
#include "imaging/settings/rounding.hpp"

namespace tvdenoise::imaging {
namespace {

/// Sigmas nearer than this factor are not worth two numbers.
constexpr double kNotableRatio = 1.15;

std::string three_digits(double value) {
  constexpr int kDigitsWithoutExponent = 6;
  std::array<char, 32> text{};
  const std::to_chars_result written = std::to_chars(text.begin(), text.end(), to_digits(value, 3),
                                                     std::chars_format::general, kDigitsWithoutExponent);
  return {text.data(), written.ptr};
}

std::string describe_curve(const NoiseProfile& profile, double sigma, const BlockSample& sample,
                           SampleScale scale) {
  std::vector<std::array<double, 2>> points;
  for (const BlockStatistics& block : sample.luma()) {
    const double brightness = sample.brightness(block);
    points.push_back({brightness, sigma * interpolate(profile.curve, scale.low + scale.span * brightness)});
  }
  if (points.empty()) return "sigma " + three_digits(sigma);
  const auto [darkest, brightest] = std::ranges::minmax(points);
  const auto [quietest, noisiest] =
      std::ranges::minmax(points, {}, [](const auto& point) { return point[1]; });
  if (noisiest[1] < kNotableRatio * quietest[1]) return "sigma " + three_digits(sigma);
  const std::string range = "sigma " + three_digits(quietest[1]) + " to " + three_digits(noisiest[1]);
  if (kNotableRatio * brightest[1] > noisiest[1] && darkest[1] < kNotableRatio * quietest[1])
    return range + ", growing with brightness";
  if (kNotableRatio * darkest[1] > noisiest[1] && brightest[1] < kNotableRatio * quietest[1])
    return range + ", falling with brightness";
  return range + ", varying with brightness";
}

}  // namespace

std::string describe_level(double sigma, bool from_map) {
  if (sigma == 0) return "none";
  return "sigma " + three_digits(sigma) +
         (from_map ? " on average, as the map gives it" : ", taken to be even and white");
}

std::string describe_profile(const NoiseProfile& profile, double sigma, const BlockSample& sample,
                             SampleScale scale) {
  return describe_curve(profile, sigma, sample, scale) +
         (profile.uneven ? ", differing from place to place" : "") +
         (profile.spectrum.empty() ? ", white" : ", correlated between pixels") +
         (profile.depth_correlation.empty() ? "" : ", correlated between planes");
}

}  // namespace tvdenoise::imaging
