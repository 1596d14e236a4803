#include "adapt/marking.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace tvdenoise::adapt {
namespace {

template <class Real>
std::vector<int> mark_largest(std::span<const Real> indicators, double fraction) {
  std::vector<Real> values;
  values.reserve(indicators.size());
  std::copy_if(indicators.begin(), indicators.end(), std::back_inserter(values),
               [](Real value) { return value > 0; });
  if (values.empty() || fraction <= 0) return {};

  // Halve the range that holds the last value needed. Everything before `low` is larger, and is taken.
  double missing = fraction * std::accumulate(values.begin(), values.end(), 0.0);
  auto low = values.begin();
  for (auto high = values.end(); high - low > 1;) {
    const auto middle = low + (high - low) / 2;
    std::nth_element(low, middle, high, std::greater<>());
    const double upper_half = std::accumulate(low, middle, 0.0);
    if (upper_half >= missing && fraction < 1) {
      high = middle;
    } else {
      missing -= upper_half;
      low = middle;
    }
  }

  const Real threshold = *low;
  auto ties = std::count(values.begin(), low + 1, threshold);
  std::vector<int> marked;
  marked.reserve(low + 1 - values.begin());
  for (std::size_t t = 0; t < indicators.size(); ++t) {
    if (indicators[t] > threshold || (indicators[t] == threshold && ties-- > 0)) {
      marked.push_back(static_cast<int>(t));
    }
  }
  return marked;
}

}  // namespace

std::vector<int> mark_bulk(std::span<const float> squared_indicators, double fraction) {
  return mark_largest(squared_indicators, fraction);
}

std::vector<int> mark_bulk(std::span<const double> squared_indicators, double fraction) {
  return mark_largest(squared_indicators, fraction);
}

}  // namespace tvdenoise::adapt
