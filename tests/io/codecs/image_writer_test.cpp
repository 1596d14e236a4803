#include "io/codecs/image_writer.hpp"
#include "io/codecs/tiff/tiff_directory.hpp"

#include <doctest/doctest.h>
#include <lcms2.h>

#include <limits>

#include "io/image/exif.hpp"
#include "support/handmade_files.hpp"
#include "support/image_files.hpp"
#include "support/scratch_folder.hpp"

namespace tvdenoise::test {
namespace {

using namespace std::string_literals;

struct WriterFixture {
  ScratchFolder scratch;
  std::filesystem::path in = scratch / "in";
  std::string warnings;

  io::Image converted(const std::string& name, std::optional<int> quality = {}) {
    warnings = copy_image(in, scratch / name, {.quality = quality});
    return read_image(scratch / name);
  }
};

std::string camera_jpeg(const cv::Mat& bgr, int orientation) {
  std::string jpeg = encoded_by_opencv(".jpg", bgr, {cv::IMWRITE_JPEG_QUALITY, 100});
  jpeg.replace(13, 5, "\1" + big_endian(300, 2) + big_endian(150, 2));
  const std::string profile = icc_profile("RGB ", 70000);
  jpeg = with_jpeg_segment(jpeg, 0xE2, "ICC_PROFILE\0\1\2"s + profile.substr(0, 60000));
  jpeg = with_jpeg_segment(jpeg, 0xE2, "ICC_PROFILE\0\2\2"s + profile.substr(60000));
  jpeg = with_jpeg_segment(jpeg, 0xED,
                           "Photoshop 3.0\0008BIM\4\4\0\0"s + big_endian(10) + "\x1C\2\x78\0\5Otter"s);
  jpeg = with_jpeg_segment(jpeg, 0xE1, "http://ns.adobe.com/xap/1.0/\0<x:xmpmeta/>"s);
  return with_jpeg_segment(jpeg, 0xE1, "Exif\0\0"s + exif_block(orientation));
}

TEST_CASE_FIXTURE(WriterFixture, "a JPEG keeps its orientation and its metadata byte for byte") {
  put_bytes(in, with_jpeg_segment(camera_jpeg(random_pixels(CV_8UC3), 6), 0xFE, "a comment"));
  const io::Metadata metadata = converted("out.JPEG").metadata;
  CHECK(warnings == "");
  CHECK(metadata.orientation == 6);
  CHECK(metadata.exif == exif_block(6));
  CHECK((metadata.icc_profile == icc_profile("RGB ", 70000)));
  CHECK(metadata.iptc == "\x1C\2\x78\0\5Otter"s);
  CHECK(contains(bytes_of(scratch / "out.JPEG"), "a comment"));
}

TEST_CASE_FIXTURE(WriterFixture,
                  "profile, resolution, EXIF and XMP pass through every format that holds them") {
  put_bytes(in, camera_jpeg(random_pixels(CV_8UC3), 6));
  for (const char* name : {"a.tif", "b.tif", "c.jpg", "d.png", "e.png", "f.webp", "g.webp", "h.tif"}) {
    CAPTURE(name);
    const io::Metadata metadata = converted(name).metadata;
    CHECK(metadata.orientation == 1);
    CHECK((metadata.icc_profile == icc_profile("RGB ", 70000)));
    CHECK(metadata.resolution.value().x == doctest::Approx(150).epsilon(1e-3));
    CHECK(metadata.resolution.value().y == doctest::Approx(300).epsilon(1e-3));
    CHECK(metadata.xmp == "<x:xmpmeta/>");
    CHECK(io::read_exif_facts(metadata.exif).texts[TIFFTAG_MAKE] == "Obscura");
    CHECK(contains(metadata.exif, big_endian(0x8827'0003'0000'0001, 8) + big_endian(6400, 2)));
    CHECK(contains(metadata.iptc, "Otter") == (name[0] <= 'c'));
    CHECK(contains(warnings, "IPTC") == (name[0] == 'd'));
    in = scratch / name;
  }
  CHECK((converted("i.bmp").metadata.icc_profile == icc_profile("RGB ", 70000)));
  CHECK(contains(warnings, "not kept in BMP: EXIF, XMP"));
}

TEST_CASE_FIXTURE(WriterFixture, "JPEG keeps a resolution that its own header cannot hold") {
  TiffRecipe recipe;
  recipe.more_tags = [](TIFF* tiff) {
    TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 254000.0);
    TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 25.4);
  };
  put_tiff(in, {random_pixels(CV_8U)}, recipe);
  const io::Resolution resolution = converted("out.jpg").metadata.resolution.value();
  CHECK(resolution.x == 254000);
  CHECK(resolution.y == doctest::Approx(25.4));
}

TEST_CASE_FIXTURE(WriterFixture, "another format gets upright pixels, as OpenCV turns them") {
  for (int orientation = 1; orientation <= 8; ++orientation) {
    put_bytes(in, camera_jpeg(random_pixels(CV_8UC3), orientation));
    CHECK(same_pixels(converted("out.png").pixels, io::image_from_bgr(cv::imread(in)).pixels));
  }
}

TEST_CASE_FIXTURE(WriterFixture, "PNG keeps its text and gamma, and its older kind of EXIF counts") {
  std::string hex = "\nexif\n76\n";
  for (const unsigned char byte : exif_block(3))
    hex += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
  const std::string chunks = png_chunk("gAMA", big_endian(100000)) + png_chunk("tEXt", "Title\0Otter"s) +
                             png_chunk("zTXt", "Raw profile type exif\0\0"s + zlib_stream(hex + "\n"));
  put_bytes(in, one_row_png({2, 1}, 8, 0, "ab", chunks));
  CHECK(converted("out.png").metadata.orientation == 3);
  CHECK(contains(bytes_of(scratch / "out.png"), chunks));
  converted("out.tif");
  CHECK(contains(warnings, "gamma, comments"));
}

TEST_CASE_FIXTURE(WriterFixture, "conversions scale samples and say what they lose") {
  SUBCASE("16 bits to 8") {
    put_tiff(in, {cv::Mat_<ushort>({1, 3}, {0, 257 * 100, 65535})});
    CHECK(same_pixels(converted("out.bmp").pixels, cv::Mat_<uchar>({1, 3}, {0, 100, 255})));
    CHECK(contains(warnings, "16-bit samples become 8-bit"));
  }
  SUBCASE("floats from 0 to 1") {
    put_tiff(in, {cv::Mat_<float>({1, 4}, {-0.1F, 0.2F, 1.1F, std::numeric_limits<float>::quiet_NaN()})});
    CHECK(same_pixels(converted("out.png").pixels, cv::Mat_<ushort>({1, 4}, {0, 13107, 65535, 0})));
    CHECK(contains(warnings, "clipped"));
    CHECK(contains(warnings, "NaN"));
  }
  SUBCASE("floats in other units") {
    put_tiff(in, {cv::Mat_<float>({1, 3}, {-100, 100, 900})});
    CHECK(same_pixels(converted("out.bmp").pixels, cv::Mat_<uchar>({1, 3}, {0, 51, 255})));
    CHECK(contains(warnings, "-100 is black and 900 is white"));
  }
  SUBCASE("signed") {
    put_tiff(in, {cv::Mat_<short>({1, 3}, {-32768, -1, 32767})});
    CHECK(same_pixels(converted("out.png").pixels, cv::Mat_<ushort>({1, 3}, {0, 32767, 65535})));
  }
  SUBCASE("transparency") {
    put_bytes(in, one_row_png({2, 1}, 8, 4, "\x0A\xFF\x05\x33",
                              png_chunk("iCCP", "p\0\0"s + zlib_stream(icc_profile("GRAY")))));
    CHECK(same_pixels(converted("out.pgm").pixels, cv::Mat_<uchar>({1, 2}, {10, 205})));
    CHECK(contains(warnings, "transparency is lost"));
    const io::Image webp = converted("out.webp", 100);
    CHECK(same_pixels(webp.pixels, cv::Mat_<cv::Vec4b>({1, 2}, {{10, 10, 10, 255}, {5, 5, 5, 51}})));
    CHECK(webp.metadata.icc_profile.empty());
  }
}

// A press on which all four inks together print black, and any three of them mid-grey.
std::string grey_press_profile() {
  cmsHPROFILE profile = cmsCreateProfilePlaceholder(nullptr);
  cmsSetProfileVersion(profile, 2.1);
  cmsSetDeviceClass(profile, cmsSigOutputClass);
  cmsSetColorSpace(profile, cmsSigCmykData);
  cmsSetPCS(profile, cmsSigLabData);
  std::vector<cmsUInt16Number> table(16 * 3, 0x8000);
  table[15 * 3] = 0;
  cmsPipeline* pipeline = cmsPipelineAlloc(nullptr, 4, 3);
  cmsPipelineInsertStage(pipeline, cmsAT_END, cmsStageAllocCLut16bit(nullptr, 2, 4, 3, table.data()));
  cmsWriteTag(profile, cmsSigAToB0Tag, pipeline);
  std::string bytes(4096, '\0');
  cmsUInt32Number size = bytes.size();
  REQUIRE(cmsSaveProfileToMem(profile, bytes.data(), &size) != 0);
  cmsPipelineFree(pipeline);
  cmsCloseProfile(profile);
  return bytes.substr(0, size);
}

TEST_CASE_FIXTURE(WriterFixture, "CMYK stays CMYK where it can, and else becomes RGB without its profile") {
  const cv::Mat inks(16, 16, CV_8UC4, cv::Scalar(255, 102, 0, 51));
  TiffRecipe recipe;
  recipe.photometric = PHOTOMETRIC_SEPARATED;
  put_tiff(in, {inks}, recipe);
  CHECK(converted("out.png").pixels.at<cv::Vec3b>(0) == cv::Vec3b(0, 122, 204));
  CHECK(mean_distance(converted("out.jpg").pixels, inks) < 1);
  CHECK(cv::norm(cv::imread(scratch / "out.jpg").at<cv::Vec3b>(0), cv::Vec3b(204, 122, 0)) < 4);

  const std::string profile = grey_press_profile();
  recipe.more_tags = [&](TIFF* tiff) {
    TIFFSetField(tiff, TIFFTAG_ICCPROFILE, static_cast<int>(profile.size()), profile.data());
  };
  put_tiff(in, {inks}, recipe);
  CHECK((converted("out.jpg").metadata.icc_profile == profile));
  const io::Image rgb = converted("out.png");
  CHECK(rgb.metadata.icc_profile.empty());
  CHECK(mean_distance(rgb.pixels, cv::Mat(16, 16, CV_8UC3, cv::Scalar::all(119))) < 4);
}

TEST_CASE_FIXTURE(WriterFixture, "higher quality gives a closer JPEG and WebP") {
  const cv::Mat pixels = noisy_picture(CV_8UC3, 255, 10);
  put_tiff(in, {pixels});
  for (const char* name : {"out.jpg", "out.webp"}) {
    CHECK(mean_distance(converted(name, 100).pixels, pixels) <
          mean_distance(converted(name, 30).pixels, pixels) / 4);
  }
}

TEST_CASE_FIXTURE(WriterFixture, "a conversion that cannot work is refused on opening") {
  const auto refused = [&](const char* name, const char* cause) {
    const io::ImageReader reader(in);
    CHECK_THROWS_WITH_AS(io::ImageWriter(scratch / name, io::format_of_extension(name), reader),
                         doctest::Contains(cause), io::FileError);
    CHECK_FALSE(std::filesystem::exists(scratch / name));
  };
  put_tiff(in, {random_pixels(CV_8U), random_pixels(CV_8U)});
  refused("out.png", "2 planes; write TIFF");
  put_tiff(in, {random_pixels(CV_8UC2)});
  refused("out.jpg", "2 bands");
  put_tiff(in, {random_pixels(CV_8UC3, 255, {20000, 1})});
  refused("out.webp", "16383");
  refused("out.pgm", "colour");
}

TEST_CASE_FIXTURE(WriterFixture, "compressed PNG text is missed in another format too") {
  put_bytes(in, one_row_png({2, 1}, 8, 0, "ab", png_chunk("zTXt", "Title\0\0"s + zlib_stream("Otter"))));
  converted("out.tif");
  CHECK(contains(warnings, "comments"));
}

TEST_CASE("an EXIF fraction may use all 32 bits") {
  const auto fraction_at = [](int tag) {
    return big_endian(tag, 2) + big_endian(5, 2) + big_endian(1) + big_endian(38);
  };
  const std::string block = "MM" + big_endian(42, 2) + big_endian(8) + big_endian(2, 2) + fraction_at(0x11A) +
                            fraction_at(0x11B) + big_endian(0) + big_endian(3'000'000'000) +
                            big_endian(10'000'000);
  CHECK(io::read_exif_facts(block).resolution.value().x == doctest::Approx(300));
}

TEST_CASE_FIXTURE(WriterFixture, "a rating set in Windows goes from JPEG to TIFF and back") {
  std::string exif = exif_block(4);
  exif.replace(exif.find(big_endian(0x112, 2)), 2, big_endian(18246, 2));  // the orientation's entry
  put_bytes(in, with_jpeg_segment(encoded_by_opencv(".jpg", random_pixels(CV_8U)), 0xE1, "Exif\0\0"s + exif));
  CHECK(converted("out.tif").metadata.tiff->private_tags.at(0).values == little_endian(4, 2));
  copy_image(scratch / "out.tif", scratch / "back.jpg");
  const io::ExifFacts facts = io::read_exif_facts(read_image(scratch / "back.jpg").metadata.exif);
  CHECK(facts.windows_tags.at(0).values == little_endian(4, 2));
}

}  // namespace
}  // namespace tvdenoise::test
