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

/// Makes a problem of each group of channels.
using ProblemPoser = std::function<std::vector<Problem>(const std::vector<std::vector<int>>&)>;

/// The problems of an image, or of a volume with such planes. Three channels that do not look like a
/// photograph's are posed both as colour and apart, and the less risky way is taken.
std::vector<Problem> pose_channels(const cv::Mat& plane, const Options& options, const ProblemPoser& pose);

std::vector<Settings> settings_of(const std::vector<Problem>& problems);

}  // namespace tvdenoise::imaging
