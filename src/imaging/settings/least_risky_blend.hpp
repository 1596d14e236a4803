#pragma once

#include "imaging/settings/risk_estimate.hpp"

namespace tvdenoise::imaging {

/// The best for a typical photograph.
Shares usual_shares(bool texture);

/// Shares in hundredths. They go from the usual ones towards those of least risk as far as the estimate can
/// be trusted. `level` is the noise's, and `validity`, from 0 to 1, how far the estimate applies to this
/// noise.
Shares least_risky_blend(const BlendRisk& risk, bool texture, double level, double validity);

}  // namespace tvdenoise::imaging
