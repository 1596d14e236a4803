#include "io/codecs/tiff/tiff_depth.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "io/codecs/tiff/tiff_no_data.hpp"
#include "support/plain_tiff.hpp"

namespace tvdenoise::test {
namespace {

using io::Depth;

struct DepthFixture : TiffFiles {
  std::string warnings;

  void put(const cv::Mat& pixels, std::vector<RawTag> tags = {}) const {
    const int depth = pixels.depth();
    tags.push_back(raw_number(TIFFTAG_SAMPLEFORMAT, depth == CV_32F   ? SAMPLEFORMAT_IEEEFP
                                                    : depth == CV_16S ? SAMPLEFORMAT_INT
                                                                      : SAMPLEFORMAT_UINT));
    put_bytes(in, raw_tiff(bytes_of(pixels), {raw_page(pixels.size(), static_cast<int>(8 * pixels.elemSize()),
                                                       bytes_of(pixels).size(), tags)}));
  }

  cv::Mat in_depth(Depth depth, std::optional<double> full_scale = {}) {
    warnings = copy_image(in, out, {.depth = depth, .full_scale = full_scale});
    return read_image(out).pixels;
  }
};

TEST_CASE_FIXTURE(DepthFixture, "an unrounded result is rounded at most once") {
  put_bytes(in, one_row_png({2, 1}, 8, 4, "\1\xFF\2\x33"));
  const auto result_in = [&](Depth depth) {
    io::ImageReader reader(in);
    io::ImageWriter writer(out, &io::kTiff, reader, {.depth = depth});
    io::Image image = reader.read();
    image.pixels = cv::Mat_<cv::Vec2f>({1, 2}, {{1.25F, 255}, {2.75F, 51}});
    writer.write(0, image);
    writer.commit();
    CHECK(writer.warnings().empty());
    return read_image(out).pixels;
  };
  CHECK(same_pixels(result_in(Depth::floating), cv::Mat_<cv::Vec2f>({1, 2}, {{1.25F, 1}, {2.75F, 0.2F}})));
  CHECK(same_pixels(result_in(Depth::sixteen), cv::Mat_<cv::Vec2w>({1, 2}, {{321, 65535}, {707, 13107}})));
  CHECK(same_pixels(result_in(Depth::eight), cv::Mat_<cv::Vec2b>({1, 2}, {{1, 255}, {3, 51}})));
}

TEST_CASE_FIXTURE(DepthFixture, "a depth scales by the full scale, never by the plane's own range") {
  put(cv::Mat_<ushort>({1, 3}, {0, 819, 5000}));
  CHECK(same_pixels(in_depth(Depth::eight, 4095), cv::Mat_<uchar>({1, 3}, {0, 51, 255})));
  CHECK(warnings == "samples outside 0 to 4095 are clipped\n");
  put(cv::Mat_<short>({1, 2}, {0, 7}));
  CHECK(same_pixels(in_depth(Depth::sixteen), cv::Mat_<ushort>({1, 2}, {32768, 32775})));
  put(cv::Mat_<float>({1, 2}, {3, 300}));
  CHECK_THROWS_WITH_AS(in_depth(Depth::sixteen), doctest::Contains("give --full-scale"), io::FileError);
  CHECK(same_pixels(in_depth(Depth::sixteen, 65535), cv::Mat_<ushort>({1, 2}, {3, 300})));
  put(cv::Mat_<uchar>({1, 2}, {3, 200}), {raw_number(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE)});
  CHECK(same_pixels(in_depth(Depth::floating), cv::Mat_<float>({1, 2}, {3, 200})));
}

TEST_CASE_FIXTURE(DepthFixture, "a format that cannot hold the depth is refused on opening") {
  put(random_pixels(CV_8U));
  const io::ImageReader reader(in);
  CHECK_THROWS_WITH(io::ImageWriter(out, &io::kPng, reader, {.depth = Depth::floating}),
                    doctest::Contains("--depth float; write TIFF"));
  CHECK_THROWS_WITH(io::ImageWriter(out, io::format_named("jpg"), reader, {.depth = Depth::sixteen}),
                    doctest::Contains("--depth 16"));
  CHECK_NOTHROW(io::ImageWriter(out, io::format_named("pgm"), reader, {.depth = Depth::sixteen}));
}

TEST_CASE_FIXTURE(DepthFixture, "in a narrower type the same samples are no-data, and no others") {
  put(cv::Mat_<float>({1, 4}, {-9999, 0, 1, NAN}), {raw_text(io::kGdalNoDataTag, "-9999")});
  CHECK(same_pixels(in_depth(Depth::eight), cv::Mat_<uchar>({1, 4}, {0, 1, 255, 0})));
  CHECK(written(io::kGdalNoDataTag).at(0) == "0");
  CHECK(warnings == "its no-data value becomes 0\n");
  CHECK(contains(copy_image(in, scratch / "a.png"), "the no-data tag"));
  CHECK(read_image(scratch / "a.png").pixels.at<ushort>(2) == 65535);

  put(cv::Mat_<ushort>({1, 2}, {65535, 65534}), {raw_text(io::kGdalNoDataTag, "65535")});
  CHECK(same_pixels(in_depth(Depth::eight), cv::Mat_<uchar>({1, 2}, {255, 254})));
  CHECK(written(io::kGdalNoDataTag).at(0) == "255");
}

TEST_CASE_FIXTURE(DepthFixture, "descriptions, display ranges and calibrations stay true in another depth") {
  const auto ranges = [](double low, double high) {
    return "JIJIlbal" + little_endian(1) + "gnar" + little_endian(1) + "ab" +
           bytes_of(cv::Mat_<double>({1, 2}, {low, high}));
  };
  const auto gdal = [](const std::string& scale, const std::string& more) {
    return R"(<Item name="OFFSET" sample="0" role="offset">5</Item><Item name="SCALE" sample="0" role="scale">)" +
           scale + "</Item>" + more;
  };
  const RawTag table{TIFFTAG_COLORMAP, TIFF_SHORT, std::string(1536, 'c')};
  put(random_pixels(CV_8U),
      {raw_text(
           TIFFTAG_IMAGEDESCRIPTION,
           R"(<OME><Pixels Type="uint8" SignificantBits="8"><Channel IlluminationType="Other"/></Pixels></OME>)"),
       raw_text(TIFFTAG_IMAGEDESCRIPTION, "ImageJ=1\nmin=1.0\nmax=100.0\ncf=0\nc0=3\nc1=514\n"),
       table,
       raw_number(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_PALETTE),
       raw_text(42112, gdal("257", R"(<Item name="STATISTICS_MAXIMUM" sample="0">9</Item>)")),
       {50838, TIFF_LONG, little_endian(20) + little_endian(2) + little_endian(16)},
       {50839, TIFF_BYTE, ranges(2, 10)}});
  in_depth(Depth::sixteen);
  CHECK(
      written(TIFFTAG_IMAGEDESCRIPTION).at(0) ==
      R"(<OME><Pixels Type="uint16" SignificantBits="16"><Channel IlluminationType="Other"/></Pixels></OME>)");
  CHECK(written(TIFFTAG_IMAGEDESCRIPTION).at(1) == "ImageJ=1\nmin=257\nmax=25700\ncf=0\nc0=3\nc1=2\n");
  CHECK(written(42112).at(0) == gdal("1", ""));
  CHECK(written(50839).at(0) == ranges(514, 2570));
  CHECK(written(TIFFTAG_COLORMAP).at(0) == table.values);
  CHECK(PlainTiff(out).tag(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_MINISBLACK);

  in_depth(Depth::floating);
  CHECK(contains(written(TIFFTAG_IMAGEDESCRIPTION).at(0), R"(Type="float" SignificantBits="32")"));
  CHECK(written(TIFFTAG_IMAGEDESCRIPTION).at(1) == "ImageJ=1\nmin=517\nmax=51403\n");
}

TEST_CASE_FIXTURE(DepthFixture, "ImageJ shows the same values in every plane of another depth") {
  TiffRecipe recipe;
  recipe.description = "ImageJ=1\nimages=2\nmin=32668\nmax=32868\ncf=0\nc0=-32768.0\nc1=1.0\nvunit=HU\n";
  put_tiff(in, {cv::Mat_<ushort>({1, 1}, {32808}), cv::Mat_<ushort>({1, 1}, {31768})}, recipe);
  CHECK(in_depth(Depth::floating).at<float>(0) == 40);
  CHECK(read_image(out, 1).pixels.at<float>(0) == -1000);
  CHECK(written(TIFFTAG_IMAGEDESCRIPTION).at(0) == "ImageJ=1\nimages=2\nmin=-100\nmax=100\nvunit=HU\n");

  // In a float file the line does not count.
  put(cv::Mat_<float>({1, 1}, {40}),
      {raw_text(TIFFTAG_IMAGEDESCRIPTION, "ImageJ=1\nmax=100\ncf=0\nc0=5\nc1=7\nvunit=HU")});
  CHECK(in_depth(Depth::eight, 510).at<uchar>(0) == 20);
  CHECK(written(TIFFTAG_IMAGEDESCRIPTION).at(0) == "ImageJ=1\nmax=50\nvunit=HU\ncf=0\nc0=0\nc1=2\n");

  put(random_pixels(CV_8U), {raw_text(TIFFTAG_IMAGEDESCRIPTION, "ImageJ=1\ncf=4\nc0=1\nc1=2\nvunit=OD\n")});
  in_depth(Depth::floating);
  CHECK(contains(warnings, "calibration curve"));
  CHECK(written(TIFFTAG_IMAGEDESCRIPTION).at(0) == "ImageJ=1\n");
}

TEST_CASE_FIXTURE(DepthFixture,
                  "GDAL's statistics go, its RPC model stays, and rescaled heights get a scale") {
  const std::string unit = R"(<Item name="UNITTYPE" sample="0" role="unittype">metre</Item>)";
  const RawTag model{50844, TIFF_DOUBLE, bytes_of(random_pixels(CV_64F, 1, {92, 1}))};
  put(cv::Mat_<float>({1, 1}, {1000}),
      {raw_text(42112, "<GDALMetadata>" + unit +
                           R"(<Item name="STATISTICS_MEAN" sample="0">9</Item></GDALMetadata>)"),
       model});
  CHECK(copy_image(in, out) == "");
  CHECK(written(42112).at(0) == "<GDALMetadata>" + unit + "</GDALMetadata>");
  CHECK(written(model.tag).at(0) == model.values);
  CHECK(in_depth(Depth::eight, 2040).at<uchar>(0) == 125);
  CHECK(contains(written(42112).at(0),
                 R"(<Item name="SCALE" sample="0" role="scale">8</Item></GDALMetadata>)"));
}

TEST_CASE_FIXTURE(DepthFixture, "wide integers lack a full scale only if every plane is dark") {
  const cv::Mat dark = cv::Mat_<int>({1, 2}, {0, 1 << 20});
  put_tiff(in, {dark, 1024 * dark, dark});
  CHECK(in_depth(Depth::sixteen).at<ushort>(1) == 32767 + 16);
  put_tiff(in, {dark, 0 * dark});
  CHECK_THROWS_WITH(in_depth(Depth::sixteen), doctest::Contains("give --full-scale"));
}

TEST_CASE_FIXTURE(DepthFixture, "a map keeps the place of its pixels, and nothing that interprets them") {
  put(random_pixels(CV_8U), {raw_text(TIFFTAG_IMAGEDESCRIPTION, "ImageJ=1\nunit=um\nmin=1\nmax=9\n"),
                             raw_text(io::kGdalNoDataTag, "0"), raw_text(34737, "WGS 84|"),
                             raw_number(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE)});
  io::ImageReader reader(in);
  io::ImageWriter writer(out, &io::kTiff, reader, {.depth = Depth::floating});
  writer.write(0, io::map_of(reader.read(), random_pixels(CV_32F)));
  writer.commit();
  CHECK(PlainTiff(out).samples() == bytes_of(random_pixels(CV_32F)));
  CHECK(PlainTiff(out).tag(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_MINISBLACK);
  CHECK(written(TIFFTAG_IMAGEDESCRIPTION).at(0) == "ImageJ=1\nunit=um\n");
  CHECK(written(34737).at(0) == "WGS 84|");
  CHECK(written(io::kGdalNoDataTag).empty());
}

}  // namespace
}  // namespace tvdenoise::test
