#pragma once

#include <span>
#include <vector>

namespace tvdenoise::adapt {

/// Bulk (Doerfler) marking: a smallest set of triangles whose squared indicators make up `fraction` of their
/// sum, in ascending order. Of equal indicators the first are taken. Indicators that are not positive are
/// never marked. Takes linear time.
std::vector<int> mark_bulk(std::span<const float> squared_indicators, double fraction);
std::vector<int> mark_bulk(std::span<const double> squared_indicators, double fraction);

}  // namespace tvdenoise::adapt
