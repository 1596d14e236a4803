#pragma once

#include <optional>
#include <string>

#include "io/image/image.hpp"

// GDAL's tag for missing samples, which holds a number as text.

namespace tvdenoise::io {

inline constexpr std::uint32_t kGdalNoDataTag = 42113;

/// The sample that the text stands for. Empty if it is no number, or one that the type does not have.
std::optional<double> no_data_in(const std::string& text, const Layout& layout);

/// Programs print the lowest or the highest float with too few digits to read it back. Returns that float if
/// `no_data` may be such a copy of it.
std::optional<double> extreme_float_near(double no_data, const Layout& layout);

/// Gives stored 64-bit integers that went through a double the no-data value's last digits again.
void restore_no_data(std::vector<std::uint8_t>& stored, const Layout& layout, const std::string& text);

}  // namespace tvdenoise::io
