#pragma once

#include "io/tiff_directory.hpp"
#include "io/tiff_file.hpp"

namespace tvdenoise::io {

/// What the current directory says.
struct TiffPage {
  Layout stored;
  Layout layout;  ///< Differs for a palette.
  TiffDirectory directory;
  Metadata metadata;
  bool via_rgba = false;  ///< libtiff's own conversion to 8-bit RGB is needed.
};

/// `imagej` says that ImageJ wrote the file. Throws Error if the page cannot be read.
TiffPage describe_page(const TiffFile& file, bool imagej, Warnings& warnings);

}  // namespace tvdenoise::io
