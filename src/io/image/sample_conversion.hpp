#pragma once

#include <optional>

#include "io/image/image.hpp"

// Samples that are no-data or masked do not count towards a range. No-data stays no-data: it gets a value of
// the new type that no valid sample has.

namespace tvdenoise::io {

/// A sample type that the user asks for.
enum class Depth { eight, sixteen, floating };

/// Always includes 0.
struct SampleRange {
  double low = 0;
  double high = 0;

  [[nodiscard]] std::string text(const char* between) const;
};

SampleRange range_of_bands(const Image& image);

/// Whether the type's full scale says nothing about such samples.
bool has_other_units(const Layout& layout, const SampleRange& range);

/// 64-bit floats stay as they are under Depth::floating.
Layout with_depth(Layout layout, Depth depth);

/// Floats get the calibrated values; 8 and 16 bits are scaled by the full scale, so that all planes are
/// scaled alike. The pixels may be of any type, in the units of the layout. Returns the map from the old
/// samples to the new.
SampleMap change_depth(Image& image, Depth depth, std::optional<double> full_scale, Warnings& warnings);

/// Scales the samples to the target's unsigned type, for viewing, and warns of what that loses.
void convert_samples(Image& image, const Layout& target, Warnings& warnings);

/// Gives the samples the target's type, which holds their range, without scaling them.
void cast_samples(Image& image, const Layout& target, Warnings& warnings);

/// The means of the valid samples under each pixel of a smaller size.
cv::Mat reduced(const Image& image, cv::Size size);

}  // namespace tvdenoise::io
