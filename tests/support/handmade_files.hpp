#pragma once

#include <zlib.h>

#include <opencv2/imgcodecs.hpp>
#include <string>
#include <vector>

namespace tvdenoise::test {

inline std::string big_endian(std::uint64_t value, int size = 4) {
  std::string bytes;
  for (int i = size - 1; i >= 0; --i) bytes += static_cast<char>(value >> (8 * i));
  return bytes;
}

inline std::string little_endian(std::uint64_t value, int size = 4) {
  const std::string bytes = big_endian(value, size);
  return {bytes.rbegin(), bytes.rend()};
}

inline std::string zlib_stream(const std::string& bytes) {
  std::vector<Bytef> packed(compressBound(bytes.size()));
  uLongf size = packed.size();
  compress(packed.data(), &size, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  return {packed.data(), packed.data() + size};
}

inline std::string png_chunk(const std::string& name, const std::string& data) {
  const std::string body = name + data;
  return big_endian(data.size()) + body +
         big_endian(crc32(0, reinterpret_cast<const Bytef*>(body.data()), body.size()));
}

/// A PNG whose data is the one given row.
inline std::string one_row_png(cv::Size size, int bits, int colour_type, const std::string& row,
                               const std::string& chunks = {}) {
  const std::string header = big_endian(size.width) + big_endian(size.height) + big_endian(bits, 1) +
                             big_endian(colour_type, 1) + big_endian(0, 3);
  return "\x89PNG\r\n\x1A\n" + png_chunk("IHDR", header) + chunks +
         png_chunk("IDAT", zlib_stream('\0' + row)) + png_chunk("IEND", "");
}

inline std::string encoded_by_opencv(const std::string& extension, const cv::Mat& bgr,
                                     const std::vector<int>& options = {}) {
  std::vector<uchar> bytes;
  cv::imencode(extension, bgr, bytes, options);
  return {bytes.begin(), bytes.end()};
}

/// An EXIF block with an orientation, the make "Obscura" and, in its EXIF directory, ISO 6400.
inline std::string exif_block(int orientation) {
  const auto entry = [](int tag, int type, int count, const std::string& value) {
    return big_endian(tag, 2) + big_endian(type, 2) + big_endian(count) + value;
  };
  const auto short_value = [](int value) { return big_endian(value, 2) + big_endian(0, 2); };
  return "MM" + big_endian(42, 2) + big_endian(8) + big_endian(3, 2) + entry(0x10F, 2, 8, big_endian(50)) +
         entry(0x112, 3, 1, short_value(orientation)) + entry(0x8769, 4, 1, big_endian(58)) + big_endian(0) +
         "Obscura" + '\0' + big_endian(1, 2) + entry(0x8827, 3, 1, short_value(6400)) + big_endian(0);
}

/// Enough of an ICC profile to be carried about.
inline std::string icc_profile(const std::string& colour_space, std::size_t size = 300) {
  std::string profile = big_endian(size) + std::string(12, '\0') + colour_space;
  profile.resize(size, 'p');
  return profile;
}

/// Puts a segment after the JFIF segment that OpenCV writes.
inline std::string with_jpeg_segment(std::string jpeg, int marker, const std::string& data) {
  return jpeg.insert(20, big_endian(0xFF00 + marker, 2) + big_endian(data.size() + 2, 2) + data);
}

}  // namespace tvdenoise::test
