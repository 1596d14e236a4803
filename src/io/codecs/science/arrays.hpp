#pragma once

#include <limits>

#include "io/codecs/codec.hpp"

// What the formats for measurements share: they store arrays of plain samples behind a header.

namespace tvdenoise::io {

using Bytes = std::vector<std::uint8_t>;

/// Throws if the file ends before.
Bytes read_bytes(const Descriptor& file, std::uint64_t offset, std::size_t count);
void write_bytes(const Descriptor& file, std::uint64_t offset, const Bytes& bytes);
/// Pads with zeros where the file ends.
void copy_bytes(const Descriptor& from, std::uint64_t offset, std::uint64_t count, const Descriptor& to,
                std::uint64_t at);

/// Between this machine's byte order and the given one.
Bytes reordered(Bytes samples, const Layout& layout, bool big_endian);
/// In this machine's byte order.
cv::Mat unpack_plane(const Bytes& samples, const Layout& layout);
Bytes pack_plane(const cv::Mat& pixels, const Layout& layout);

/// For Codec::fit: grey, or RGB if `colour` allows it, in whole bytes and with no half floats.
Layout array_layout(const Layout& source, bool colour);

/// For a source in another format. Calls throw_cannot_hold() if its planes are no array with one calibration.
ArrayShape required_shape(const Output& output);

/// Of the finite samples that are not no-data.
struct Statistics {
  void add(const Image& image);

  double count = 0;
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  double mean = 0;
  double squares = 0;  ///< The sum of the squared distances from the mean.
};

class ArrayDecoder : public Decoder {
 public:
  /// `header` names what another format loses.
  ArrayDecoder(Input opened, const char* header) : Decoder(std::move(opened)), header_(header) {}

  void export_metadata(Image& image, const Codec& target, Warnings& lost) const override;

 protected:
  /// Adds as many planes like `model` as the product of the lengths, and returns that number. With an offset,
  /// they have to lie in the file from there on.
  std::size_t add_planes(const Plane& model, const std::vector<std::int64_t>& lengths,
                         std::optional<std::uint64_t> offset);
  [[nodiscard]] Image image_of(std::size_t plane, cv::Mat pixels) const;

 private:
  const char* header_;
};

/// What a module that holds a whole codec exports, as tvdenoise_codec.
struct ModuleCodec {
  std::unique_ptr<Decoder> (*open)(Input input);
  std::unique_ptr<Encoder> (*create)(Output output);
};

}  // namespace tvdenoise::io
