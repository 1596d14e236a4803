#include "io/codecs/tiff/tiff_no_data.hpp"

#include <doctest/doctest.h>

#include <cfloat>
#include <cmath>

#include "support/plain_tiff.hpp"

namespace tvdenoise::test {
namespace {

std::optional<double> no_data_for(const std::string& text, io::SampleKind kind, int bits) {
  io::Layout layout;
  layout.kind = kind;
  layout.bits = bits;
  return io::no_data_in(text, layout);
}

std::vector<RawTag> tagged_floats(cv::Size size, const std::string& no_data) {
  return raw_page(
      size, 32, 4 * size.area(),
      {raw_number(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP), raw_text(io::kGdalNoDataTag, no_data)});
}

TEST_CASE("the no-data text becomes a sample of the image's type") {
  const auto floating = io::SampleKind::floating;
  CHECK(no_data_for(" -9999.9 ", floating, 32) == -9999.9F);
  CHECK(no_data_for("-9999.9", floating, 64) == -9999.9);
  CHECK(no_data_for("-9999", floating, 16) == -10000);
  CHECK(no_data_for("-3.4028234663852886e+38", floating, 32) == -FLT_MAX);
  CHECK(no_data_for("-3.402824e+38", floating, 32) == -FLT_MAX);
  CHECK(no_data_for("-1.79769313486232e+308", floating, 64) == -DBL_MAX);
  CHECK(no_data_for("-1.#INF", floating, 32) == -HUGE_VAL);
  for (const char* text : {"nan", "-NaN", "1.#QNAN"})
    CHECK(std::isnan(no_data_for(text, floating, 32).value()));
  CHECK(no_data_for("-32768.0", io::SampleKind::signed_integer, 16) == -32768);
  for (const char* text : {"-9999", "256", "0.5", "nan", "none"})
    CHECK_FALSE(no_data_for(text, io::SampleKind::unsigned_integer, 8));
}

TEST_CASE_FIXTURE(TiffFiles,
                  "a short print of the lowest float means whichever of the two the samples hold") {
  for (const float hole : {-FLT_MAX, -3.40282e+38F}) {
    put_bytes(in, raw_tiff(bytes_of(cv::Mat_<float>({1, 2}, {300, hole})),
                           {tagged_floats({2, 1}, "-3.40282e+38")}));
    CHECK(io::ImageReader(in).planes()[0].no_data == hole);
    copy_image(in, out);
    CHECK(static_cast<float>(std::stod(written(io::kGdalNoDataTag).at(0))) == hole);
  }
}

TEST_CASE_FIXTURE(TiffFiles, "the no-data tag holds for later pages, and is kept, replaced or dropped") {
  const std::string samples = bytes_of(cv::Mat_<float>({1, 2}, {300, -9999}));
  put_bytes(in, raw_tiff(samples,
                         {tagged_floats({2, 1}, "-9999.0"),
                          raw_page({2, 1}, 32, 8, {raw_number(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP)})}));
  CHECK(read_image(in, 1).metadata.no_data == -9999);
  CHECK(copy_image(in, out) == "");
  CHECK(written(io::kGdalNoDataTag) == std::vector<std::string>{"-9999.0"});

  for (const std::optional<double> wanted : {std::optional(100000.0), std::optional<double>()}) {
    io::ImageReader reader(in);
    io::ImageWriter writer(out, &io::kTiff, reader);
    for (std::size_t plane = 0; plane < reader.planes().size(); ++plane) {
      io::Image image = reader.read(plane);
      image.metadata.no_data = wanted;
      writer.write(plane, image);
    }
    writer.commit();
    CHECK(written(io::kGdalNoDataTag) == std::vector<std::string>(wanted ? 1 : 0, "100000"));
  }
}

TEST_CASE_FIXTURE(TiffFiles, "no-data follows min-is-white samples, and becomes a mask with a palette") {
  const RawTag zero = raw_text(io::kGdalNoDataTag, "0");
  put_bytes(in,
            raw_tiff({0, 9}, {raw_page({2, 1}, 8, 2,
                                       {zero, raw_number(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE)})}));
  CHECK(read_image(in).metadata.no_data == read_image(in).pixels.at<uchar>(0));
  copy_image(in, out);
  CHECK(written(io::kGdalNoDataTag).at(0) == "0");

  const RawTag colours{TIFFTAG_COLORMAP, TIFF_SHORT, bytes_of(random_pixels(CV_16U, 65535, {768, 1}))};
  put_bytes(in, raw_tiff({0, 9},
                         {raw_page({2, 1}, 8, 2,
                                   {zero, colours, raw_number(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_PALETTE)})}));
  copy_image(in, out);
  CHECK_FALSE(read_image(out).metadata.no_data);
  CHECK(same_pixels(read_image(out).mask, cv::Mat_<uchar>({1, 2}, {0, 255})));
}

TEST_CASE_FIXTURE(TiffFiles, "a 64-bit no-data value keeps all its digits, on every page") {
  for (const auto& [format, text] :
       {std::pair(SAMPLEFORMAT_INT, "-9223372036854775806"), {SAMPLEFORMAT_UINT, "18446744073709551614"}}) {
    const std::string samples = little_endian(std::stoull(text), 8) + little_endian(7, 8);
    const RawTag type = raw_number(TIFFTAG_SAMPLEFORMAT, format);
    put_bytes(in, raw_tiff(samples, {raw_page({2, 1}, 64, 16, {type, raw_text(io::kGdalNoDataTag, text)}),
                                     raw_page({2, 1}, 64, 16, {type})}));
    CHECK(copy_image(in, out) == "");
    CHECK(written(io::kGdalNoDataTag).at(0) == text);
    CHECK(contains(bytes_of(out), samples + samples));
  }
}

TEST_CASE_FIXTURE(TiffFiles, "overviews show the result, without its holes, wherever they stand") {
  const auto page = [](cv::Size size, int kind) {
    return raw_page(size, 8, size.area(),
                    {raw_number(TIFFTAG_SUBFILETYPE, kind), raw_text(io::kGdalNoDataTag, "0")});
  };
  const auto full = page({4, 2}, 0);
  const auto half = page({2, 1}, FILETYPE_REDUCEDIMAGE);
  const auto label = page({1, 8}, FILETYPE_REDUCEDIMAGE);
  for (const auto& pages : {std::vector{full, half, full, half, label},
                            {full, full, half, half, label},
                            {half, full, half, full, label}}) {
    put_bytes(in, raw_tiff("abcdefgh", pages));
    io::ImageReader reader(in);
    io::ImageWriter writer(out, &io::kTiff, reader);
    REQUIRE(reader.planes().size() == 2);
    for (const int plane : {1, 0}) {
      io::Image image = reader.read(plane);
      image.pixels = (plane + 1) * cv::Mat_<uchar>({2, 4}, {0, 10, 0, 0, 20, 60, 0, 0});
      writer.write(plane, image);
    }
    writer.commit();
    std::string previews;
    const PlainTiff copy(out);
    for (int i = 0; TIFFSetDirectory(copy.get(), i) != 0; ++i) {
      if (copy.tag<std::uint32_t>(TIFFTAG_SUBFILETYPE) != 0) previews += copy.samples();
    }
    CHECK(previews == std::string{30, 0, 60, 0} + "abcdefgh");
  }
}

TEST_CASE_FIXTURE(TiffFiles, "what a sparse TIFF leaves out is no-data, or else 0") {
  const cv::Mat block(16, 16, CV_8UC3, cv::Scalar(200, 100, 30));
  for (int storage = 0; storage < 8; ++storage) {
    for (const int compression : {COMPRESSION_NONE, COMPRESSION_LZW, COMPRESSION_JPEG}) {
      const bool tiled = (storage & 1) != 0;
      const bool planar = (storage & 2) != 0;
      const bool tagged = (storage & 4) != 0;
      CAPTURE(storage);
      CAPTURE(compression);
      TIFF* tiff = TIFFOpen(in.c_str(), "w");
      TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, 16);
      TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, 40);
      TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, 3);
      TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8);
      TIFFSetField(tiff, TIFFTAG_COMPRESSION, compression);
      TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, planar ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG);
      const bool ycbcr = compression == COMPRESSION_JPEG && !planar;
      TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, ycbcr ? PHOTOMETRIC_YCBCR : PHOTOMETRIC_RGB);
      if (ycbcr) TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
      if (tiled) TIFFSetField(tiff, TIFFTAG_TILEWIDTH, 16);
      TIFFSetField(tiff, tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, 16);
      if (tagged) set_private_tag(tiff, io::kGdalNoDataTag, TIFF_ASCII, std::string("77") + '\0');
      std::vector<cv::Mat> parts{block.clone()};
      if (planar) cv::split(block, parts);
      for (std::size_t c = 0; c < parts.size(); ++c)
        (tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip)(tiff, 3 * c + 1, parts[c].data,
                                                               parts[c].dataend - parts[c].data);
      TIFFClose(tiff);

      cv::Mat expected(40, 16, CV_8UC3, cv::Scalar::all(tagged ? 77 : 0));
      block.copyTo(expected.rowRange(16, 32));
      CHECK(cv::norm(read_image(in).pixels, expected, cv::NORM_INF) <=
            (compression == COMPRESSION_JPEG ? 2 : 0));
    }
  }
}

TEST_CASE_FIXTURE(TiffFiles, "mask pages go with their images, in the output too") {
  const auto page = [](cv::Size size, int kind) {
    if ((kind & FILETYPE_MASK) == 0)
      return raw_page(size, 8, size.area(), {raw_number(TIFFTAG_SUBFILETYPE, kind)});
    return raw_page(
        size, 1, size.height,
        {raw_number(TIFFTAG_SUBFILETYPE, kind), raw_number(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MASK)});
  };
  const int small = FILETYPE_REDUCEDIMAGE;
  put_bytes(in,
            raw_tiff("\x90\x60......", {page({4, 2}, 0), page({2, 1}, small), page({4, 2}, FILETYPE_MASK),
                                        page({2, 1}, small | FILETYPE_MASK), page({3, 1}, FILETYPE_MASK)}));
  CHECK(copy_image(in, out) == "a mask page that fits no image is ignored and not kept\n");
  for (const auto& path : {in, out}) {
    CHECK(io::ImageReader(path).planes().size() == 1);
    CHECK(same_pixels(read_image(path, 0).mask, cv::Mat_<uchar>({2, 4}, {255, 0, 0, 255, 0, 255, 255, 0})));
  }
  const PlainTiff copy(out);
  REQUIRE(TIFFSetDirectory(copy.get(), 3) != 0);
  CHECK(copy.samples() == "\x80");
  CHECK(copy.tag<std::uint32_t>(TIFFTAG_SUBFILETYPE) == (small | FILETYPE_MASK));
  CHECK(copy.tag(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_MASK);
  CHECK(contains(copy_image(in, scratch / "out.png"), "not kept in PNG: the mask"));
}

}  // namespace
}  // namespace tvdenoise::test
