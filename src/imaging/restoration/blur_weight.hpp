#pragma once

#include "imaging/planes/reporter.hpp"
#include "imaging/priors/parameters.hpp"
#include "imaging/restoration/blur_model.hpp"
#include "imaging/settings/risk_estimate.hpp"

namespace tvdenoise::imaging {

/// The model whose result, blurred again, is expected to lie nearest the picture without its noise. `given`
/// has no alpha. Sets BlurModel::fits.
ModelChoice choose_blur_model(const Grid& grid, const std::vector<Excerpt>& sample, BlurModel& model,
                              const NoiseLevels& noise, const Settings& given, const Reporter& report);

}  // namespace tvdenoise::imaging
