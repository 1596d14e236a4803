#pragma once

#include <filesystem>
#include <memory>
#include <string_view>
#include <vector>

#include "io/files/descriptor.hpp"
#include "io/image/plane.hpp"
#include "io/image/sample_conversion.hpp"

// All that the program knows of a file format. Codecs throw Error with the cause, or std::system_error;
// ImageReader and ImageWriter add the file's name.

namespace tvdenoise::io {

struct Codec;

enum class Opacity {
  as_marked,
  none,  ///< A channel that the file marks as opacity is a band like the others.
};

struct Input {
  Descriptor file;  ///< Seekable.
  std::filesystem::path path;
  std::uint64_t pixel_limit = 0;
  Opacity opacity = Opacity::as_marked;
};

/// An open file. Making one checks the file's structure and describes its planes.
class Decoder {
 public:
  explicit Decoder(Input opened) : input(std::move(opened)) {}
  virtual ~Decoder() = default;

  /// In any order, and as often as needed.
  virtual Image read(std::size_t plane) = 0;
  /// For a plane on its way to another format: moves what only this format can say to where `target` finds
  /// it, and names the rest in `lost`.
  virtual void export_metadata(Image& /*image*/, const Codec& /*target*/, Warnings& /*lost*/) const {}

  Input input;
  std::vector<Plane> planes;
  Warnings warnings;
  std::uint64_t held_bytes = 0;  ///< Of the file, that read() has in memory at once.

 protected:
  /// Refuses one over the limit.
  Plane& add_plane(const Layout& layout);
};

inline constexpr int kDefaultQuality = 95;

struct WriteOptions {
  /// From 1 to 100, where a format has kQuality. Without it a lossless WebP stays lossless.
  std::optional<int> quality{};
  /// With it, pixels may be unrounded floats in the units of their layout. See change_depth().
  std::optional<Depth> depth{};
  std::optional<double> full_scale{};
  /// The same for all files of one command: the program's version and the flags as given. The identifiers
  /// that the files of a set share follow from it.
  std::string run{};
  bool first_plane_only = false;
};

/// Formats set this much aside for the record of a run, which is known only at its end.
inline constexpr std::size_t kLongestRecord = 1000;
inline constexpr std::string_view kRecordStart = "tvdenoise ";

struct Output {
  const Codec& format;
  std::filesystem::path path;
  const Descriptor& file;  ///< Empty, seekable and readable.
  WriteOptions options;
  std::vector<Plane> planes;  ///< In the layouts that Codec::fit chose.
  Decoder* original;          ///< The source if it has this format, else null.
  Warnings& warnings;
  std::string record{};  ///< Set before Encoder::finish(): printable ASCII, or empty.
};

/// A file that is being written.
class Encoder {
 public:
  explicit Encoder(Output opened) : output(std::move(opened)) {}
  virtual ~Encoder() = default;

  /// For a format whose own metadata has to follow the samples.
  virtual void change_depth(Image& image, Depth depth, std::optional<double> full_scale) {
    io::change_depth(image, depth, full_scale, output.warnings);
  }
  /// Beside the plane: a converted copy, a growing file, JPEG's coefficients or a whole strip.
  [[nodiscard]] virtual std::uint64_t peak_bytes(const Layout& layout) const {
    return 3 * layout.bytes_in_memory();
  }
  /// Gets the planes in their order, and may change their pixels.
  virtual void write(Image image) = 0;
  virtual void finish() = 0;

  Output output;
};

/// What a format has a place for.
enum Feature : unsigned {
  kStacks = 1U << 0,
  kPreviews = 1U << 1,
  kMasks = 1U << 2,
  kNoData = 1U << 3,
  kExif = 1U << 4,     ///< And XMP.
  kProfile = 1U << 5,  ///< And the resolution.
  kIptc = 1U << 6,
  kQuality = 1U << 7,
  kShownColours = 1U << 8,  ///< It is for looking at, so samples with a lookup table become its colours.
  kNumbers = 1U << 9,       ///< It is for measuring, so samples keep their numbers in another type.
  kCalibration = 1U << 10,
  kGzipped = 1U << 11,  ///< The codec sees the file only without this.
  kTiled = 1U << 12,    ///< Compressed in pieces, by the codec.
};

struct Codec {
  const char* name;
  std::string_view extensions;  ///< Without their dots, with a space between them, the usual one first.
  unsigned features;
  /// From the first kSignatureBytes, or all of a shorter file. Null for a variant that is only a choice for
  /// outputs.
  bool (*recognises)(std::string_view start);
  std::unique_ptr<Decoder> (*open)(Input input);
  /// The nearest layout that the format holds. Calls throw_cannot_hold() if a user could want none.
  Layout (*fit)(const Layout& source);
  std::unique_ptr<Encoder> (*create)(Output output);

  [[nodiscard]] bool holds(Feature feature) const { return (features & feature) != 0; }
};

inline constexpr std::size_t kSignatureBytes = 2048;

/// Codec::open and Codec::create.
template <typename Type>
std::unique_ptr<Decoder> open_as(Input input) {
  return std::make_unique<Type>(std::move(input));
}

template <typename Type>
std::unique_ptr<Encoder> create_as(Output output) {
  return std::make_unique<Type>(std::move(output));
}

}  // namespace tvdenoise::io
