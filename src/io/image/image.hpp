#pragma once

#include <cstdint>
#include <memory>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace tvdenoise::io {

enum class SampleKind { unsigned_integer, signed_integer, floating };

enum class ColourModel {
  grey,  ///< One band, or several that are not colour.
  rgb,
  cmyk,  ///< 0 is no ink.
};

/// How many channels a model takes; further ones are opacity or extra bands.
inline int colour_count(ColourModel model) {
  return model == ColourModel::grey ? 1 : model == ColourModel::rgb ? 3 : 4;
}

/// The size of an image and the meaning of its samples, as a header tells them.
struct Layout {
  int width = 0;
  int height = 0;
  int channels = 1;  ///< With opacity.
  ColourModel model = ColourModel::grey;
  std::optional<int> opacity_channel;
  SampleKind kind = SampleKind::unsigned_integer;
  int bits = 8;
  std::optional<int> maxval;  ///< PNM's full scale.
  /// The channel that the file marks as opacity, but that the user says is a band like the others.
  std::optional<int> disowned_opacity{};

  /// The OpenCV type that holds the samples unscaled; CV_64F for integers that fit nothing else.
  [[nodiscard]] int mat_type() const;
  /// The sample value of intensity 1.
  [[nodiscard]] double full_scale() const;
  /// The channels other than opacity.
  [[nodiscard]] int bands() const { return channels - (opacity_channel ? 1 : 0); }
  [[nodiscard]] std::uint64_t pixel_count() const { return static_cast<std::uint64_t>(width) * height; }
  [[nodiscard]] std::uint64_t bytes_in_memory() const { return pixel_count() * CV_ELEM_SIZE(mat_type()); }
  /// Uncompressed, with each row of each channel starting on a byte; exact for whole-byte samples.
  [[nodiscard]] std::uint64_t stored_bytes() const;

  bool operator==(const Layout&) const = default;
};

inline bool is_small_unsigned(const Layout& layout) {
  return layout.kind == SampleKind::unsigned_integer && layout.bits <= 16;
}

/// Checks and stores a header's size.
void set_size(Layout& layout, std::int64_t width, std::int64_t height);

void set_channels(Layout& layout, ColourModel model, bool opacity);

inline void disown_opacity(Layout& layout) {
  layout.disowned_opacity = std::exchange(layout.opacity_channel, std::nullopt);
}

inline constexpr double kMetresPerInch = 0.0254;
inline constexpr double kCentimetresPerInch = 2.54;

/// Pixels per inch, or only their ratio if `absolute` is false.
struct Resolution {
  double x = 0;
  double y = 0;
  bool absolute = true;
};

/// Files often give a resolution of 0 for "unknown".
inline std::optional<Resolution> resolution_if_valid(double x, double y, bool absolute) {
  return x > 0 && y > 0 ? std::optional(Resolution{x, y, absolute}) : std::nullopt;
}

/// A PNG chunk or a JPEG segment that is carried over as it is while the format stays the same.
struct NativeBlock {
  std::string name;  ///< The chunk's four letters, or the segment's marker byte.
  std::string bytes;
  /// What another format loses with it, for the warning. Null if that is nothing, or kept in another form.
  const char* content = nullptr;
};

/// From one scale of sample values to another.
struct SampleMap {
  double gain = 1;
  double offset = 0;

  double operator()(double sample) const { return gain * sample + offset; }
  bool operator==(const SampleMap&) const = default;
  [[nodiscard]] bool is_identity() const { return *this == SampleMap{}; }
  /// The same values, from samples that have gone through `change`.
  [[nodiscard]] SampleMap after(const SampleMap& change) const {
    return {gain / change.gain, offset - gain / change.gain * change.offset};
  }
};

struct TiffDirectory;

inline int orientation_if_valid(int orientation) {
  return orientation >= 1 && orientation <= 8 ? orientation : 1;
}

inline bool swaps_axes(int orientation) {
  return orientation >= 5;
}

struct Metadata {
  int orientation = 1;  ///< As in EXIF; the pixels are as stored.
  std::optional<Resolution> resolution;
  /// Samples equal to this are missing. It is rounded as the samples are, and may be NaN.
  std::optional<double> no_data;
  SampleMap calibration;  ///< From the samples to the quantity that they measure.
  std::string icc_profile;
  std::string exif;  ///< Starts with a TIFF header.
  std::string xmp;
  std::string iptc;  ///< IIM records.
  std::vector<NativeBlock> native_blocks;
  std::shared_ptr<const TiffDirectory> tiff;  ///< The storage and tags of a TIFF source.
  bool lossless_webp = false;
};

/// One plane of a file. Colour is in RGB order.
struct Image {
  Layout layout;
  Metadata metadata;
  cv::Mat pixels;
  /// Empty, or CV_8U with one channel or as many as the pixels: 0 where they are missing.
  cv::Mat mask{};
};

/// What the user should hear of, such as something lost. Each completes a sentence after the file's name.
using Warnings = std::vector<std::string>;

void warn_once(Warnings& warnings, const std::string& text);

/// The channels other than opacity, one by one. Half floats are widened, because OpenCV 4.6 crashes on
/// splitting or merging them.
std::vector<cv::Mat> split_bands(const cv::Mat& pixels, const Layout& layout);

/// Wraps unsigned grey, BGR or BGRA pixels in OpenCV's order.
Image image_from_bgr(const cv::Mat& pixels);

}  // namespace tvdenoise::io
