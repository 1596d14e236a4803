#include "imaging/settings/resolve_noise.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>

#include "imaging/noise/measure_noise.hpp"
#include "imaging/planes/quantile.hpp"
#include "imaging/settings/noise_description.hpp"
#include "imaging/settings/noise_profile.hpp"
#include "imaging/settings/rounding.hpp"
#include "runtime/parallel.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise::imaging {
namespace {

/// Noise that is read this surely is called plain.
constexpr double kDoubtOfPlainNoise = 0.1;

/// Its square, and that of its inverse, must fit single precision.
double representable_noise(double level) {
  return level < 1e-12 ? 0 : std::min(level, 1e6);
}

/// With alpha given the estimate may cost little; on a large image the thorough one does.
int blocks_to_sample(cv::Size size, bool thorough) {
  const double eighth =
      static_cast<double>(size.width) * size.height / (8 * kNoiseBlockSide * kNoiseBlockSide);
  return thorough ? kThoroughNoiseSample
                  : static_cast<int>(std::clamp<double>(eighth, kQuickNoiseSample, kThoroughNoiseSample));
}

/// The RMS over a bounded sample of its rows. The few highest values count as no more than a multiple of the
/// others, or one wild sigma would set the level for the whole image.
double typical_of_map(const cv::Mat& map, const std::vector<int>& channels) {
  constexpr int kSampledRows = 64;
  constexpr double kTameShare = 0.99;
  constexpr double kMostOverTame = 3;
  std::vector<double> sigmas;
  double count = 0;
  for (const int channel : map.channels() == 1 ? std::vector{0} : channels) {
    if (sample_range({map, channel}).low < 0)
      throw InvalidOption("noise_map", "must not hold negative values");
    for (int y = 0; y < map.rows; y += 1 + map.rows / kSampledRows) {
      cv::Mat row;
      map.row(y).convertTo(row, CV_64F);
      for (int x = 0; x < map.cols; ++x) {
        const double sigma = row.ptr<double>()[x * map.channels() + channel];
        if (sigma > 0 && std::isfinite(sigma)) sigmas.push_back(sigma);
      }
      count += map.cols;
    }
  }
  if (sigmas.empty()) return 0;
  const double tame = quantile(sigmas, kTameShare);
  double squares = 0;
  for (const double sigma : sigmas) squares += std::pow(std::min(sigma / tame, kMostOverTame), 2);
  return tame * std::sqrt(squares / count);
}

class NoiseResolver {
 public:
  NoiseResolver(const PlaneSource& source, SampleScale scale, NoiseKind kind, Settings& settings,
                const NoiseBoxes& boxes)
      : source_(source),
        boxes_(boxes),
        scale_(scale),
        settings_(settings),
        sample_(source, blocks_to_sample(source.size(), !settings.alpha || kind != NoiseKind::gaussian)) {}

  ResolvedNoise gaussian() {
    settings_.noise_profile = {};
    adopt_sigma(flat_noise());
    ResolvedNoise noise = finish(*settings_.sigma);
    noise.levels.luma_shape = noise.levels.chroma_shape = kWhiteNoise;
    return noise;
  }

  ResolvedNoise from_map(const cv::Mat& map, const std::vector<int>& channels) {
    const double typical = to_digits(typical_of_map(map, channels));
    NoiseLevels levels = flat_noise();
    // A map knows the noise where the picture hides it. A spectrum that is a guess would spoil that.
    if (levels.doubt > kGreatDoubt / 2) {
      levels.luma_shape = levels.chroma_shape = kWhiteNoise;
      levels.compressed = 0;
    }
    levels.doubt = levels.hazard = 0;
    levels.chroma = (levels.luma > 0 ? levels.chroma / levels.luma : 1) * typical / scale_.span;
    levels.luma = typical / scale_.span;
    settings_.noise_profile = {};
    adopt_sigma(levels);
    ResolvedNoise noise = finish(typical);
    if (typical > 0) noise.model.set_map(map, channels, typical);
    return noise;
  }

  /// Speckle, if `exponent` is 2, and else whatever the blocks show.
  ResolvedNoise by_profile(std::optional<int> exponent) {
    if (!settings_.noise_profile.curve.empty()) {
      shapes_ = flat_noise();
      return apply_profile(*settings_.sigma);
    }
    const MeasuredNoise found =
        in_depth(exponent ? measure_noise_by_law(sample_, *exponent, {}, -scale_.low / scale_.span)
                          : measure_noise(sample_));
    const double level = to_digits(found.levels.luma * scale_.span);
    adopt_sigma(found.levels);
    settings_.noise_profile = profile_of(found, scale_);
    ResolvedNoise noise = apply_profile(level);
    // A profile is a multiple of the settings' sigma, which here was not this image's.
    if (level != *settings_.sigma) settings_.noise_profile = {};
    return noise;
  }

  ResolvedNoise poisson() {
    const auto gain = [&] { return *settings_.gain / scale_.span; };
    const auto offset = [&] { return (*settings_.offset - scale_.low) / scale_.span; };
    MeasuredNoise found =
        in_depth(measure_noise_by_law(sample_, 1, settings_.gain ? std::optional(gain()) : std::nullopt,
                                      settings_.offset ? std::optional(offset()) : std::nullopt),
                 settings_.gain.has_value());
    if (!found.curve.law) {
      // With no blocks to fit, the noise is taken to be about the same throughout the range.
      constexpr double kDistantOffset = -30;
      const double zero = settings_.offset ? offset() : kDistantOffset;
      found.curve.law = {1, 1 / std::max(0.5 - zero, 0.5), zero};
      if (settings_.gain && (too_small() || !sample_.luma().empty()))
        found.levels.luma = std::sqrt(gain() / found.curve.law->gain);
    }
    const double variance = found.levels.luma * found.levels.luma;
    constexpr double kLeastGain = 1e-16;
    if (!settings_.gain)
      settings_.gain = to_digits(std::max(found.curve.law->gain * variance, kLeastGain) * scale_.span);
    if (!settings_.offset)
      settings_.offset = to_digits(scale_.low + found.curve.law->offset * scale_.span, 6);

    // Where the law leaves no variance, at and below the offset, the noise is what is measured there.
    double mean_signal = sample_.luma().empty() ? HUGE_VAL : 0;
    for (const BlockStatistics& block : sample_.luma())
      mean_signal +=
          std::abs(sample_.brightness(block) - offset()) / static_cast<double>(sample_.luma().size());
    PowerLaw law = photon_law(gain(), offset(), mean_signal);
    law.least_signal = std::max(
        law.least_signal, variance_below(sample_, found.levels, law.offset + law.least_signal) / law.gain);
    // A given alpha refers to the noise's mean over the range: the mean slope of the Anscombe transform is 1
    // there.
    if (settings_.alpha && variance > 0) {
      const double level =
          (std::sqrt(law.variance(3 * law.gain / 8)) + std::sqrt(law.variance(1 + 3 * law.gain / 8))) / 2;
      found.levels.chroma *= level / found.levels.luma;
      found.levels.luma = level;
    }
    const bool has_profile = !settings_.noise_profile.curve.empty();
    adopt_sigma(found.levels);
    const double reference = representable_noise(*settings_.sigma / scale_.span);
    found.curve = {};
    if (reference > 0)
      found.curve.law = {1, law.gain / (reference * reference), law.offset, law.least_signal};
    if (!has_profile) settings_.noise_profile = profile_of(found, scale_);
    settings_.noise_profile.curve = profile_curve(found.curve, scale_);
    // The settings' sigma may be that of a far brighter or darker plane, and the solver wants weights near 1.
    std::vector<double> variances;
    for (const BlockStatistics& block : sample_.luma())
      variances.push_back(found.curve.variance(sample_.brightness(block)));
    const double typical = variances.empty() ? 1 : to_digits(std::sqrt(cv::mean(variances)[0]), 2);
    return apply_profile(*settings_.sigma * typical, typical);
  }

  [[nodiscard]] const BlockSample& sample() const { return sample_; }
  /// What was read, whatever the settings say.
  [[nodiscard]] const NoiseLevels& seen() const { return seen_; }

 private:
  [[nodiscard]] bool too_small() const { return sample_.grid.squares.size() < kFewestBlocks; }

  /// Adds what the planes alone cannot show.
  MeasuredNoise in_depth(MeasuredNoise found, bool keep_level = false) {
    if (too_small()) found = {estimate_noise_without_blocks(source_), {}};
    if (!keep_level) agree_with_sections(boxes_, source_.channels(), found);
    NoiseLevels& levels = found.levels;
    if (levels.luma > 0)
      levels.luma_shape.depth_correlation = levels.chroma_shape.depth_correlation = depth_correlation(boxes_);
    seen_ = levels;
    return found;
  }

  NoiseLevels flat_noise() { return in_depth({estimate_noise(sample_), {}}).levels; }

  /// Fills in the settings' sigmas where they are open.
  void adopt_sigma(const NoiseLevels& levels) {
    shapes_ = levels;
    if (source_.channels() == 1) {
      settings_.chroma_sigma.reset();
    } else if (!settings_.chroma_sigma) {
      settings_.chroma_sigma = settings_.sigma.value_or(to_digits(levels.chroma * scale_.span));
    }
    if (!settings_.sigma) settings_.sigma = to_digits(levels.luma * scale_.span);
  }

  /// `level` is in sample values.
  [[nodiscard]] ResolvedNoise finish(double level) const {
    ResolvedNoise noise;
    const double sigma = *settings_.sigma;
    if (sigma > 0) noise.fidelity_factor = level > 0 ? sigma / level : HUGE_VAL;
    noise.levels = shapes_;
    noise.levels.luma = representable_noise(level / scale_.span);
    noise.levels.chroma =
        representable_noise(settings_.chroma_sigma.value_or(0) / noise.fidelity_factor / scale_.span);
    noise.measured = noise.levels;
    noise.levels.chroma_factors = {1, 1};  // no setting holds them
    return noise;
  }

  /// The profile's curve is `unit` where the noise is `level`.
  ResolvedNoise apply_profile(double level, double unit = 1) {
    const NoiseProfile& profile = settings_.noise_profile;
    NoiseLevels shapes = shapes_;
    shapes.luma = shapes.chroma = 0;
    shapes.luma_shape = shape_in(profile, false);
    shapes.chroma_shape = shape_in(profile, true);
    adopt_sigma(shapes);
    ResolvedNoise noise = finish(level);
    if (noise.levels.luma == 0) return noise;
    std::vector<std::array<double, 2>> variances;
    for (const auto& [sample, factor] : profile.curve)
      variances.push_back({(sample - scale_.low) / scale_.span, std::pow(factor / unit, 2)});
    if (variances.size() > 1 || variances.front()[1] != 1)
      noise.model.set_curve(variances, source_.channels(), noise.levels.luma_shape);
    if (profile.uneven) measure_field(source_, noise.levels, variances, noise.model);
    noise.description = describe_profile(profile, level / unit, sample_, scale_);
    return noise;
  }

  const PlaneSource& source_;
  const NoiseBoxes& boxes_;
  SampleScale scale_;
  Settings& settings_;
  BlockSample sample_;
  NoiseLevels seen_;
  NoiseLevels shapes_;
};

}  // namespace

NoiseKind noise_kind(const Options& options) {
  if (options.noise != NoiseKind::unset) return options.noise;
  const auto is_fixed = [](const Settings& settings) {
    return (settings.alpha || settings.sigma) && settings.noise_profile.curve.empty();
  };
  const bool fixed =
      options.per_problem.empty() ? is_fixed(options) : std::ranges::any_of(options.per_problem, is_fixed);
  return fixed ? NoiseKind::gaussian : NoiseKind::automatic;
}

ResolvedNoise resolve_noise(const PlaneSource& source, SampleScale scale,
                            const std::vector<int>& image_channels, const Options& options,
                            Settings& settings, const NoiseBoxes& boxes) {
  const bool mapped = !options.noise_map.empty();
  const NoiseKind kind = mapped ? NoiseKind::automatic : noise_kind(options);
  NoiseResolver resolver(source, scale, kind, settings, boxes);
  const std::optional<double> black = kind == NoiseKind::speckle ? 0 : settings.offset;
  const bool below_black = black >= scale.low + scale.span;
  const auto resolve = [&] {
    if (mapped) return resolver.from_map(options.noise_map, image_channels);
    if (kind == NoiseKind::gaussian) return resolver.gaussian();
    if (below_black) return resolver.by_profile({});
    if (kind == NoiseKind::poisson) return resolver.poisson();
    return resolver.by_profile(kind == NoiseKind::speckle ? std::optional(2) : std::nullopt);
  };
  ResolvedNoise noise;
  Suspicions suspicions;
  const auto measure = [&] { noise = resolve(); };
  const auto inspect = [&] { suspicions = {source, resolver.sample()}; };
  if (kind == NoiseKind::gaussian) {
    runtime::parallel_for(2, [&](int task) { task == 0 ? measure() : inspect(); });
  } else {
    measure();  // may need all threads, for a field
    inspect();
  }
  if (noise.description.empty()) noise.description = describe_level(noise.levels.luma * scale.span, mapped);
  const NoiseLevels& seen = resolver.seen();
  if (seen.luma_shape.powers == kWhiteNoise.powers && seen.doubt < kDoubtOfPlainNoise)
    suspicions.plain_noise = seen.luma;
  noise.suspicions = suspicions;
  noise.suspicions.below_black = below_black && noise.levels.luma > 0;
  return noise;
}

}  // namespace tvdenoise::imaging
