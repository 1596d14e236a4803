#pragma once

#include <map>
#include <vector>

#include "io/codecs/codec.hpp"
#include "io/codecs/tiff/tiff_page.hpp"

namespace tvdenoise::io {

/// Reads every directory at once, and pixels a plane at a time in any order.
class TiffReader : public Decoder {
 public:
  explicit TiffReader(Input opened);

  Image read(std::size_t plane) override;
  void export_metadata(Image& image, const Codec& target, Warnings& lost) const override;

 private:
  void read_exif(const TiffPage& first);
  void add_page(const TiffPage& page);
  void read_description(const TiffPage& first);
  void read_ome_description(const std::string& description);
  void settle_no_data();
  TiffPage page_at(std::uint64_t offset);
  TiffPage page_of(std::size_t plane);
  cv::Mat stored_pixels(std::size_t plane, const TiffPage& page);

  TiffFile file_;
  LookupTables tables_ = LookupTables::none;
  std::map<std::size_t, std::string> descriptions_;  // by plane
  SampleMap calibration_;
  std::string no_data_text_;  // of the first page
  std::vector<std::uint64_t> directory_offsets_;
  std::map<std::size_t, std::uint64_t> mask_offsets_;  // by plane
  std::vector<std::optional<double>> stored_no_data_;  // by directory
  std::string exif_;
  bool cut_from_stack_ = false;
};

}  // namespace tvdenoise::io
