#pragma once

#include <cstddef>
#include <string>

namespace tvdenoise::io::dicom {

struct CompressedFrame {
  std::string transfer_syntax;
  std::string photometric;
  unsigned width = 0;
  unsigned height = 0;
  unsigned short samples = 1;
  unsigned short bits_allocated = 0;
  unsigned short bits_stored = 0;
  bool is_signed = false;
  std::string bytes;
};

/// Fills `size` bytes with interleaved samples in this machine's order. On damaged data it may also print, or
/// abort.
extern "C" bool tvdenoise_decode_frame(const CompressedFrame& frame, char* samples, std::size_t size);

}  // namespace tvdenoise::io::dicom
