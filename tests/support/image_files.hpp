#pragma once

#include <doctest/doctest.h>
#include <tiffio.h>

#include <filesystem>
#include <fstream>
#include <functional>
#include <opencv2/core.hpp>
#include <sstream>
#include <string>
#include <vector>

#include "io/codecs/image_writer.hpp"

// Fixtures are written through libtiff or byte by byte, never by the writers under test.

namespace tvdenoise::test {

inline std::string bytes_of(const std::filesystem::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

inline void put_bytes(const std::filesystem::path& path, const std::string& bytes) {
  std::filesystem::create_directories(path.parent_path());
  std::ofstream(path, std::ios::binary) << bytes;
}

inline bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

inline bool same_pixels(const cv::Mat& a, const cv::Mat& b) {
  return a.size() == b.size() && a.type() == b.type() &&
         std::equal(a.datastart, a.dataend, b.clone().datastart);
}

/// The mean absolute difference of the samples.
inline double mean_distance(const cv::Mat& a, const cv::Mat& b) {
  return cv::norm(a, b, cv::NORM_L1) / static_cast<double>(a.total() * a.channels());
}

inline cv::Mat random_pixels(int type, double high = 255, cv::Size size = {21, 18}, int seed = 1) {
  cv::Mat values(size.height, size.width * CV_MAT_CN(type), CV_64F);
  cv::RNG(seed).fill(values, cv::RNG::UNIFORM, 0, high);
  values.convertTo(values, CV_MAT_DEPTH(type));
  return values.reshape(CV_MAT_CN(type));
}

/// A bright rectangle on a darker ground, from `white` / 4 to 3 `white` / 4, with Gaussian noise.
inline cv::Mat noisy_picture(int type, double white, double sigma, int seed = 1, cv::Size size = {64, 48}) {
  const int channels = CV_MAT_CN(type);
  cv::Mat values(size.height, size.width * channels, CV_64F);
  cv::RNG(seed).fill(values, cv::RNG::NORMAL, white / 4, sigma);
  values(cv::Rect(size.width / 4 * channels, size.height / 4, size.width / 2 * channels, size.height / 2)) +=
      white / 2;
  values.convertTo(values, CV_MAT_DEPTH(type));
  return values.reshape(channels);
}

struct TiffRecipe {
  std::string mode = "w";
  int photometric = -1;  ///< RGB from three channels on, else min-is-black.
  std::vector<std::uint16_t> extra_samples;
  bool planar = false;
  bool tiled = false;
  int compression = COMPRESSION_NONE;
  int sample_format = 0;  ///< As the pixels' depth says.
  std::string description;
  std::function<void(TIFF*)> more_tags;  ///< For the first page.
};

inline void put_tiff_samples(TIFF* tiff, const cv::Mat& page, const TiffRecipe& recipe) {
  constexpr int kTile = 16;
  std::vector<cv::Mat> parts{page};
  if (recipe.planar) cv::split(page, parts);
  for (std::size_t part = 0; part < parts.size(); ++part) {
    if (!recipe.tiled) {
      cv::Mat strip = parts[part].clone();
      REQUIRE(TIFFWriteEncodedStrip(tiff, part, strip.data, strip.dataend - strip.data) > 0);
      continue;
    }
    cv::Mat padded = cv::Mat::zeros(page.size() + cv::Size(kTile, kTile), parts[part].type());
    parts[part].copyTo(padded(cv::Rect({}, page.size())));
    for (int y = 0; y < page.rows; y += kTile) {
      for (int x = 0; x < page.cols; x += kTile) {
        REQUIRE(TIFFWriteTile(tiff, padded(cv::Rect(x, y, kTile, kTile)).clone().data, x, y, 0, part) > 0);
      }
    }
  }
}

inline void put_tiff(const std::filesystem::path& path, const std::vector<cv::Mat>& pages,
                     const TiffRecipe& recipe = {}) {
  std::filesystem::create_directories(path.parent_path());
  TIFF* tiff = TIFFOpen(path.c_str(), recipe.mode.c_str());
  REQUIRE(tiff != nullptr);
  for (const cv::Mat& page : pages) {
    const int depth = page.depth();
    const int format = depth >= CV_32F                     ? SAMPLEFORMAT_IEEEFP
                       : depth == CV_8U || depth == CV_16U ? SAMPLEFORMAT_UINT
                                                           : SAMPLEFORMAT_INT;
    const int usual = page.channels() >= 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK;
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, page.cols);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, page.rows);
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, page.channels());
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, static_cast<int>(8 * page.elemSize1()));
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, recipe.sample_format != 0 ? recipe.sample_format : format);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, recipe.photometric >= 0 ? recipe.photometric : usual);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, recipe.planar ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, recipe.compression);
    if (!recipe.extra_samples.empty()) {
      TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, static_cast<int>(recipe.extra_samples.size()),
                   recipe.extra_samples.data());
    }
    if (recipe.tiled) {
      TIFFSetField(tiff, TIFFTAG_TILEWIDTH, 16);
      TIFFSetField(tiff, TIFFTAG_TILELENGTH, 16);
    }
    if (&page == pages.data()) {
      if (!recipe.description.empty())
        TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, recipe.description.c_str());
      if (recipe.more_tags) recipe.more_tags(tiff);
    }
    put_tiff_samples(tiff, page, recipe);
    TIFFWriteDirectory(tiff);
  }
  TIFFClose(tiff);
}

inline io::Image read_image(const std::filesystem::path& path, std::size_t plane = 0) {
  return io::ImageReader(path).read(plane);
}

/// Passes a file from the reader to the writer, and returns their warnings as one text.
inline std::string copy_image(const std::filesystem::path& from, const std::filesystem::path& to,
                              const io::WriteOptions& options = {}) {
  io::ImageReader reader(from);
  io::ImageWriter writer(to, io::format_of_extension(to), reader, options);
  for (std::size_t plane = 0; plane < reader.planes().size(); ++plane)
    writer.write(plane, reader.read(plane));
  writer.commit();
  std::string warnings;
  for (const io::Warnings& list : {reader.warnings(), writer.warnings()}) {
    for (const std::string& warning : list) warnings += warning + "\n";
  }
  return warnings;
}

}  // namespace tvdenoise::test
