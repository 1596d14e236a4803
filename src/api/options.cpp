#include "tvdenoise/options.hpp"

#include <algorithm>
#include <sstream>

#include "api/option_table.hpp"
#include "imaging/noise/block_statistics.hpp"
#include "tvdenoise/errors.hpp"

namespace tvdenoise {
namespace {

std::string range_in_words(const api::OptionRange& range) {
  if (std::isinf(range.least)) return "a number";
  if (std::isinf(range.most)) return range.above_least ? "a positive number" : "zero or a positive number";
  std::ostringstream words;
  words << "from " << range.least << " to " << range.most;
  return words.str();
}

/// Checks each number that the value holds.
template <class Value>
void require_range(const char* name, const Value& value, const api::OptionRange& range) {
  if constexpr (std::is_arithmetic_v<Value>) {
    const auto number = static_cast<double>(value);
    const bool high_enough = range.above_least ? number > range.least : number >= range.least;
    if (!(std::isfinite(number) && high_enough && number <= range.most))
      throw InvalidOption(name, "must be " + range_in_words(range));
  } else if constexpr (requires { value.has_value(); }) {
    if (value) require_range(name, *value, range);
  } else if constexpr (requires { value.second; }) {
    require_range(name, value.second, range);
  } else if constexpr (requires { value.begin(); }) {
    for (const auto& item : value) require_range(name, item, range);
  }
}

void refuse_together(const char* option, bool is_set,
                     std::initializer_list<std::pair<std::string, bool>> others) {
  for (const auto& [other, is_set_too] : others) {
    if (is_set && is_set_too) throw InvalidOption(option, "cannot be combined with `" + other + "`");
  }
}

void validate_profile(const Settings& settings) {
  const NoiseProfile& profile = settings.noise_profile;
  const auto require = [](bool holds, const char* reason) {
    if (!holds) throw InvalidOption("noise_profile", reason);
  };
  require(profile.curve.empty() || settings.sigma, "needs the sigma that it was measured with");
  double previous = -HUGE_VAL;
  for (const auto& [sample, factor] : profile.curve) {
    require(std::isfinite(sample) && sample >= previous, "must have finite sample values in rising order");
    require_range("noise_profile", factor, {0});
    previous = sample;
  }
  for (const auto* spectrum : {&profile.spectrum, &profile.chroma_spectrum}) {
    require(spectrum->empty() || spectrum->size() == imaging::kRings,
            "must have six bands in a spectrum, or none");
    require_range("noise_profile", *spectrum, {0});
  }
  for (const auto* factors : {&profile.directions, &profile.chroma_directions}) {
    require(factors->empty() || factors->size() == 15, "must have 15 directions, or none");
    require_range("noise_profile", *factors, {0});
  }
  const std::vector<double>& correlation = profile.depth_correlation;
  require(correlation.empty() || correlation.size() == 6, "must have six correlations in depth, or none");
  require_range("noise_profile", correlation, {-1, 1});
}

/// `settings` is the options themselves, or one of their bands.
template <class Holder>
void validate_settings(const Holder& settings, const Options& options) {
  for (const api::OptionRow& row : api::option_rows()) {
    api::visit_member(settings, row, [&](const auto& value) {
      if (row.range) require_range(row.name, value, *row.range);
    });
  }
  validate_profile(settings);
  if (options.noise != NoiseKind::poisson && (settings.gain || settings.offset)) {
    throw InvalidOption(settings.gain ? "gain" : "offset", "applies only if the noise is set to poisson");
  }
  if (settings.alpha && options.strength != 1) {
    throw InvalidOption("strength", "adjusts the automatic alpha, so it cannot be combined with a given one");
  }
}

}  // namespace

void Options::validate() const {
  validate_settings(*this, *this);
  for (const Settings& settings : per_problem) validate_settings(settings, *this);
  if (!noise_map.empty() && (noise == NoiseKind::poisson || noise == NoiseKind::speckle))
    throw InvalidOption("noise_map",
                        "takes the place of a noise model, so the noise cannot be poisson or speckle");
  if (!mask.empty() && mask.depth() != CV_8U) throw InvalidOption("mask", "must have 8-bit samples");
  refuse_together("volume", volume,
                  {{api::word_for(mesh), mesh != MeshKind::uniform}, {"mosaic", mosaic}, {"merge", merge}});
  for (const auto& [name, is_set] : {std::pair("volume", volume), {"joint", joint}, {"merge", merge}})
    refuse_together(name, is_set,
                    {{"keep_edges", keep_edges}, {"keep_mesh", keep_mesh}, {"keep_noise", keep_noise}});
  if (psf_sigma.size() > 3) throw InvalidOption("psf_sigma", "must have one deviation, or one for each axis");
  if (centre && !rings) throw InvalidOption("centre", "applies only with `rings`");
  refuse_together("psf", !psf.empty(), {{"psf_sigma", !psf_sigma.empty()}});
  const auto any_has = [&](auto setting) {
    return setting(*this) || std::ranges::any_of(per_problem, setting);
  };
  refuse_together("psf", !psf.empty() || !psf_sigma.empty(),
                  {{"mosaic", mosaic},
                   {"joint", joint},
                   {"merge", merge},
                   {"trend", any_has([](const Settings& band) { return band.trend > 0; })},
                   {"blend", any_has([](const Settings& band) {
                      return !band.blend.empty() || !band.chroma_blend.empty();
                    })},
                   {"give_back", any_has([](const Settings& band) { return band.give_back > 0; })},
                   {"coupling", any_has([](const Settings& band) { return band.coupling.value_or(1) != 1; })},
                   {"keep_edges", keep_edges},
                   {"keep_mesh", keep_mesh}});
  for (const auto& [name, is_set] : {std::pair("mosaic", mosaic), {"joint", joint}, {"merge", merge}})
    refuse_together(name, is_set, {{"destripe", destripe}, {"rings", rings}});
}

}  // namespace tvdenoise
