#include "imaging/priors/candidates.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "tvdenoise/errors.hpp"

namespace tvdenoise::imaging {

NamedShares named_shares(const Shares& shares, bool texture) {
  NamedShares named;
  for (int k = 0; k < std::ssize(shares); ++k) {
    if (shares[k] > 0 || (texture && k == kPatchCandidate)) named[kCandidates[k].name] = shares[k];
  }
  return named;
}

Shares shares_of(const NamedShares& named, bool texture, const char* option) {
  Shares shares{};
  for (const auto& [name, share] : named) {
    const auto* found = std::ranges::find(kCandidates, name, &Candidate::name);
    if (found == kCandidates.end()) {
      std::string reason = "names no candidate '" + name + "'; they are";
      for (const Candidate& candidate : kCandidates) (reason += ' ') += candidate.name;
      throw InvalidOption(option, reason);
    }
    shares[found - kCandidates.begin()] = share;
  }
  if (texture && !named.contains(kCandidates[kPatchCandidate].name)) return alone(kPatchCandidate);
  if (named.empty()) return alone(kSolveCandidate);
  if (!texture) shares[kWienerCandidate] += std::exchange(shares[kPatchCandidate], 0);
  const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
  if (!(sum > 0) || !std::isfinite(sum))
    throw InvalidOption(option, "must have shares with a positive, finite sum");
  for (double& share : shares) share /= sum;
  return shares;
}

}  // namespace tvdenoise::imaging
