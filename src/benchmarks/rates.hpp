#pragma once

#include <functional>
#include <optional>
#include <span>

#include "benchmarks/study.hpp"

namespace tvdenoise::benchmarks {

/// Reads one quantity off a level; a pointer to a member of Level is one.
using Quantity = std::function<std::optional<double>(const Level&)>;

/// The s of the least-squares fit  quantity = C h^s  to the levels that have the quantity. Empty unless
/// there are two.
std::optional<double> fitted_rate(std::span<const Level> levels, const Quantity& quantity);

/// The same without the coarse levels (up to 20 vertices in one dimension and 100 in two) and those that
/// did not converge.
std::optional<double> asymptotic_rate(const Study& study, std::span<const Level> levels,
                                      const Quantity& quantity);

}  // namespace tvdenoise::benchmarks
