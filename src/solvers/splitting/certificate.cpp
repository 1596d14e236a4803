#include "solvers/splitting/certificate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tvdenoise::solvers {

GapSums& GapSums::operator+=(const GapSums& other) {
  slack += other.slack;
  variation += other.variation;
  residual += other.residual;
  dual_data += other.dual_data;
  overshoot = std::max(overshoot, other.overshoot);
  return *this;
}

GapSums& GapSums::operator+=(const RunSums& run) {
  return *this += GapSums{run.slack, run.variation, run.residual, run.dual_data, run.overshoot};
}

double GapSums::distance_bound(double alpha) const {
  // s z is admissible. The margin covers the rounding of the single-precision terms.
  const double s = 1 / std::max(1.0, overshoot) - 16 * std::numeric_limits<float>::epsilon();
  const double variation_gap = std::max(0.0, s * slack + (1 - s) * variation);
  // d bounds the distance between Pi_h u and v = g + div(s z) / alpha, and gap = variation_gap + alpha d^2
  // / 2. Both problems are strongly convex: |Pi_h u - u*|^2 + |v - u*|^2 <= 2 gap / alpha. So u* lies in a
  // ball about their midpoint.
  const double d = std::sqrt(residual) + (1 - s) * std::sqrt(dual_data);
  return d / 2 + std::sqrt(variation_gap / alpha + d * d / 4);
}

GapSums repair_and_measure(bool weighted, const std::function<GapSums(int)>& repair) {
  // Where the weights differ by orders of magnitude it takes many rounds, and pays: the bound grows with the
  // root of the overshoot.
  constexpr double kRuinousOvershoot = 1.05;
  constexpr double kHarmlessShareOfGap = 0.25;  // adds an eighth to the bound at most
  GapSums sums;
  for (const int rounds : {weighted ? 2 : 1, 2, 6, 18, 54}) {
    sums = repair(rounds);
    if (sums.overshoot <= (rounds <= 2 ? kHarmlessOvershoot : kRuinousOvershoot)) break;
    if ((sums.overshoot - 1) * sums.variation <= kHarmlessShareOfGap * sums.slack) break;
  }
  return sums;
}

}  // namespace tvdenoise::solvers
