#pragma once

#include "io/codecs/science/arrays.hpp"
#include "io/codecs/science/dicom_set.hpp"

namespace tvdenoise::io::dicom {

inline constexpr std::size_t kPreambleBytes = 128;

/// All of a file but its pixels.
struct Attributes {
  /// Where a frame has `tag`: in the sequence `group` of its own or the shared functional groups, or at the
  /// top.
  [[nodiscard]] Set holder(std::size_t frame, std::uint32_t group, std::uint32_t tag) const;

  Set top;
  std::vector<Set> shared_groups;  ///< One at most.
  std::vector<Set> frame_groups;
};

class Reader : public ArrayDecoder {
 public:
  explicit Reader(Input opened);

  Image read(std::size_t plane) override;
  void export_metadata(Image& image, const Codec& target, Warnings& lost) const override;

  Attributes attributes;
  std::string transfer_syntax;
  Layout stored;
  int bits_stored = 0;
  std::vector<SampleMap> rescales;  ///< By frame.
  /// The slices or frames each have their own scale, as PET's do, so the planes hold calibrated floats.
  bool calibrates = false;

 private:
  struct Piece {
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
  };

  void describe_samples(std::uint32_t pixel_tag);
  void find_frames(std::string_view file, const PixelElement& pixels, std::size_t count);
  void read_values();
  void place_frames();
  [[nodiscard]] Bytes decompressed(std::size_t frame) const;
  [[nodiscard]] cv::Mat stored_pixels(std::size_t frame) const;

  std::string photometric_;
  std::uint64_t offset_ = 0;                    // of uncompressed pixels
  std::vector<std::vector<Piece>> compressed_;  // by frame
  std::optional<std::pair<int, int>> padding_range_;
};

}  // namespace tvdenoise::io::dicom
