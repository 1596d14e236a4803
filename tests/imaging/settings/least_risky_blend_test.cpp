#include "imaging/settings/least_risky_blend.hpp"

#include <doctest/doctest.h>

#include <numeric>
#include <opencv2/core.hpp>

namespace tvdenoise::imaging {
namespace {

/// A risk of |A (w - best)|^2 plus a constant, for a random A.
BlendRisk risk_with_minimum(const Shares& best, double samples, int seed) {
  constexpr int kCount = kCandidates.size();
  cv::Mat_<double> root(4 * kCount, kCount);
  cv::RNG(seed).fill(root, cv::RNG::NORMAL, 0, 0.1);
  const cv::Mat_<double> gram(root.t() * root);
  BlendRisk risk{.samples = samples};
  for (int k = 0; k < kCount; ++k) {
    std::copy_n(gram[k], kCount, risk.gram[k].begin());
    risk.traces[k] = -std::inner_product(best.begin(), best.end(), gram[k], 0.0);
  }
  return risk;
}

TEST_CASE("the blend is that of least risk where the estimate is sure, and the usual one where it is not") {
  Shares best{};
  best[kInputCandidate] = 0.5;
  best[kPatchCandidate] = 0.2;
  best.back() = 0.3;
  for (int seed = 1; seed <= 20; ++seed) {
    CHECK(least_risky_blend(risk_with_minimum(best, 1e9, seed), true, 1, 1) == best);
    CHECK(least_risky_blend(risk_with_minimum(best, 1e-3, seed), true, 1, 1) == usual_shares(true));
    CHECK(least_risky_blend(risk_with_minimum(best, 1e9, seed), true, 1, 0) == usual_shares(true));
    const Shares without = least_risky_blend(risk_with_minimum(best, 1e9, seed), false, 1, 1);
    CHECK(without[kPatchCandidate] == 0);
    CHECK(std::ranges::min(without) >= 0);
    CHECK(std::accumulate(without.begin(), without.end(), 0.0) == doctest::Approx(1).epsilon(1e-12));
  }
}

}  // namespace
}  // namespace tvdenoise::imaging
