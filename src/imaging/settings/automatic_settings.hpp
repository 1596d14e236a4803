#pragma once

#include "imaging/planes/reporter.hpp"
#include "imaging/settings/risk_estimate.hpp"

// Everything here is in the units of the planes, and reads a bounded sample of the image.

namespace tvdenoise::imaging {

/// The best alpha times sigma for a typical photograph. Edge weights lower the total variation, and so alpha.
double typical_fidelity(double edge_weight);

/// Gives up to so many crops of this size.
using CropReader = std::function<std::vector<Crop>(const Zyx&, int)>;

/// The model of least expected squared error, where `given` leaves it open. Without noise, alpha is large
/// enough to leave the picture as it is.
ModelChoice choose_model(const Grid& grid, const CropReader& read_crops, const ResolvedNoise& noise,
                         const Options& options, const Settings& given, const Reporter& report);

}  // namespace tvdenoise::imaging
