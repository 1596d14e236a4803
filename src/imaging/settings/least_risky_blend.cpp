#include "imaging/settings/least_risky_blend.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tvdenoise::imaging {
namespace {

/// A candidate with less changes next to nothing, and costs a pass over the whole picture.
constexpr double kLeastBlendShare = 0.04;
constexpr double kUsualWienerShare = 0.6;
/// The noise and the probe each add 1 to the variance of an estimate; the rest is for the several shares.
constexpr double kChance = 4;

/// Minimises over the shares that are not negative, sum to 1 and are 0 where not `allowed`. Each step moves
/// share between the two candidates for which that gains most. Free weights, which may cancel, are unstable.
Shares minimise(const BlendRisk& risk, Shares shares, const std::array<bool, kCandidates.size()>& allowed) {
  constexpr int kMostSteps = 300;
  constexpr int kCount = kCandidates.size();
  for (int step = 0; step < kMostSteps; ++step) {
    Shares slopes;
    for (int k = 0; k < kCount; ++k)
      slopes[k] = std::inner_product(shares.begin(), shares.end(), risk.gram[k].begin(), risk.traces[k]);
    struct {
      double gain = 0, amount = 0;
      int from = 0, to = 0;
    } best;
    for (int from = 0; from < kCount; ++from) {
      for (int to = 0; to < kCount && shares[from] > 0; ++to) {
        const double bend = risk.gram[from][from] - 2 * risk.gram[from][to] + risk.gram[to][to];
        const double fall = slopes[from] - slopes[to];
        if (!allowed[to] || !(fall > 0 && bend > 0)) continue;
        const double amount = std::min(shares[from], fall / bend);
        const double gain = amount * (2 * fall - amount * bend);
        if (gain > best.gain) best = {gain, amount, from, to};
      }
    }
    if (best.gain == 0) break;
    shares[best.from] -= best.amount;
    shares[best.to] += best.amount;
  }
  return shares;
}

}  // namespace

Shares usual_shares(bool texture) {
  if (texture) return alone(kPatchCandidate);
  Shares shares{};
  shares[kWienerCandidate] = kUsualWienerShare;
  shares[kSolveCandidate] = 1 - shares[kWienerCandidate];
  return shares;
}

Shares least_risky_blend(const BlendRisk& risk, bool texture, double level, double validity) {
  std::array<bool, kCandidates.size()> allowed;
  allowed.fill(true);
  allowed[kPatchCandidate] = texture;
  const Shares usual = usual_shares(texture);
  const Shares least = minimise(risk, usual, allowed);

  // On the way from one to the other the risk is bend s^2 - 2 fall s, so the best s is fall / bend. That errs
  // by chance, so it is shrunk by its own variance, as James and Stein would.
  BlendRisk way = risk;
  way.traces = {};
  Shares step;
  for (std::size_t k = 0; k < step.size(); ++k) step[k] = least[k] - usual[k];
  const double bend = way.at(step);
  const double by_chance = kChance * level * level * bend / risk.samples;
  const double fall = (risk.at(usual) - risk.at(least) + bend) / 2;
  const double trust = bend > 0 && fall > 0 ? validity * fall * fall / (fall * fall + by_chance) : 0;

  Shares shares;
  for (std::size_t k = 0; k < step.size(); ++k) {
    const double share = usual[k] + trust * step[k];
    shares[k] = share < kLeastBlendShare ? 0 : share;
  }
  const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share = std::round(100 * share / sum);
  // A hundredth too few would darken the blend by more than faint noise moves it.
  *std::ranges::max_element(shares) += 100 - std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= 100;
  return shares;
}

}  // namespace tvdenoise::imaging
