#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace tvdenoise::imaging {

/// The value that a `share` of the others lie below. `values` must not be empty.
template <class Value>
Value quantile(std::vector<Value> values, double share) {
  const auto rank = static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1) + 0.5);
  std::nth_element(values.begin(), values.begin() + rank, values.end());
  return values[rank];
}

}  // namespace tvdenoise::imaging
