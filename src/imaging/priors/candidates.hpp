#pragma once

#include <array>
#include <map>
#include <string>

// The result is a mean of candidates with shares that sum to 1. Each is the input, the solve or the patch
// filter, as it is or under a filter. Their names are released: they stand in Settings::blend.

namespace tvdenoise::imaging {

struct Candidate {
  enum Origin { input, solve, wiener, patches };

  const char* name;
  Origin origin;
  double blur = 0;  ///< The width of a Gaussian.
};

inline constexpr std::array kCandidates = std::to_array<Candidate>({
    {"tv", Candidate::solve},
    {"wiener", Candidate::wiener},
    {"patches", Candidate::patches},
    {"input", Candidate::input},
    {"tv_blur1", Candidate::solve, 0.9},
    {"tv_blur2", Candidate::solve, 2.2},
    {"blur1", Candidate::input, 0.6},
    {"blur2", Candidate::input, 1},
    {"blur3", Candidate::input, 1.6},
    {"blur4", Candidate::input, 2.5},
    {"blur5", Candidate::input, 4},
    {"blur6", Candidate::input, 6.5},
});
constexpr int kSolveCandidate = 0;
constexpr int kWienerCandidate = 1;
constexpr int kPatchCandidate = 2;
constexpr int kInputCandidate = 3;
constexpr int kLightBlurCandidate = 4;

using Shares = std::array<double, kCandidates.size()>;
using NamedShares = std::map<std::string, double>;

/// In place of a candidate: the shares are to be chosen, even though sigma is given.
constexpr const char* kOpenBlend = "best";

constexpr Shares alone(int candidate) {
  Shares shares{};
  shares[candidate] = 1;
  return shares;
}

/// Without the shares of 0, but with `texture` that of the patches stays, to say that they were weighed.
NamedShares named_shares(const Shares& shares, bool texture);

/// Scaled to a sum of 1. With `texture`, a blend that does not name the patches is the patches alone; without
/// it, their share goes to Wiener's filter. Throws InvalidOption for `option`.
Shares shares_of(const NamedShares& named, bool texture, const char* option);

}  // namespace tvdenoise::imaging
