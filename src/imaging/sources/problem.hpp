#pragma once

#include <memory>

#include "imaging/restoration/blur_model.hpp"
#include "imaging/settings/resolve_settings.hpp"
#include "imaging/sources/field_source.hpp"

namespace tvdenoise::imaging {

/// A source with every choice made, ready to solve.
struct Problem {
  /// Measures the noise and chooses what `given` leaves open. `type` is that of the samples.
  Problem(std::shared_ptr<FieldSource> samples, int type, const Settings& given, const Options& options,
          const Reporter& report);

  std::shared_ptr<FieldSource> source;
  ResolvedSettings resolved;
  std::optional<BlurModel> blur;
};

std::vector<Settings> settings_of(const std::vector<Problem>& problems);

}  // namespace tvdenoise::imaging
