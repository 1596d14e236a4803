#include <algorithm>
#include <cmath>

#include "tvdenoise/denoise.hpp"

namespace tvdenoise {
namespace {

void add_new_remedies(std::vector<Warning>& known, const std::vector<Warning>& found) {
  for (const Warning& warning : found) {
    if (std::ranges::count(known, warning.option, &Warning::option) == 0) known.push_back(warning);
  }
}

}  // namespace

void Summary::include(const Summary& part) {
  triangles = std::max(triangles, part.triangles);
  iterations = std::max(iterations, part.iterations);
  converged = converged && part.converged;
  if (std::isnan(part.error_bound) || part.error_bound > error_bound) error_bound = part.error_bound;
  removed = std::max(removed, part.removed);
  oversmoothed = oversmoothed || part.oversmoothed;
  seconds += part.seconds;
  add_new_remedies(warnings, part.warnings);
  add_new_remedies(advice, part.advice);
  if (certified.empty()) certified = part.certified;
  if (joined.empty()) joined = part.joined;
  rank = std::max(rank, part.rank);
}

}  // namespace tvdenoise
