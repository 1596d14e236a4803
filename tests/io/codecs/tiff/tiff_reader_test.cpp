#include <doctest/doctest.h>

#include "io/codecs/tiff/tiff_directory.hpp"
#include "io/codecs/tiff/tiff_writer.hpp"
#include "support/plain_tiff.hpp"

namespace tvdenoise::test {
namespace {

struct OddTiffs : TiffFiles {
  RawTag jumpy_table{TIFFTAG_COLORMAP, TIFF_SHORT, bytes_of(random_pixels(CV_16U, 65535, {768, 1}))};
};

TEST_CASE_FIXTURE(OddTiffs, "one page cut from an ImageJ stack is one plane, and its copy says so") {
  const RawTag stack = raw_text(TIFFTAG_IMAGEDESCRIPTION, "ImageJ=1.53\nimages=3\nslices=3\nunit=um\n");
  // What follows the pixels is long enough for the other planes.
  put_bytes(in, raw_tiff("abcd", {raw_page({2, 2}, 8, 4, {stack})}));
  CHECK(copy_image(in, out) == "its description promises 3 planes, but it has 1\n");
  CHECK(written(TIFFTAG_IMAGEDESCRIPTION).at(0) == "ImageJ=1.53\nunit=um\n");
  CHECK(bytes_of(read_image(out).pixels) == "abcd");

  const std::size_t end = raw_tiff("", {raw_page({2, 2}, 8, 4, {stack})}).size();
  put_bytes(in,
            raw_tiff("", {raw_page({2, 2}, 8, 4, {stack, raw_number(TIFFTAG_STRIPOFFSETS, end)})}) + "abcd");
  CHECK(io::ImageReader(in).planes().size() == 1);
}

TEST_CASE_FIXTURE(OddTiffs, "a palette leaves no description that miscounts the samples") {
  const auto copy_with = [&](const std::string& description) {
    put_bytes(in, raw_tiff("ab", {raw_page({2, 1}, 8, 2,
                                           {raw_text(TIFFTAG_IMAGEDESCRIPTION, description), jumpy_table,
                                            raw_number(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_PALETTE)})}));
    return copy_image(in, out);
  };
  CHECK(contains(copy_with("<OME><Image><Pixels SizeC='1'/></Image></OME>"), "table of labels"));
  CHECK(PlainTiff(out).samples() == "ab");
  CHECK(written(TIFFTAG_COLORMAP).at(0) == jumpy_table.values);
  copy_with(R"({"shape": [1, 2], "axes": "YX"})");
  CHECK(written(TIFFTAG_IMAGEDESCRIPTION).at(0) == R"({"shape": [1, 2, 3], "axes": "YXS"})");
}

TEST_CASE_FIXTURE(OddTiffs,
                  "a second description and a display table survive, though libtiff knows neither") {
  const std::vector<std::string> descriptions{"<OME/>", "ImageJ=1.53\n"};
  const auto page = raw_page({2, 1}, 16, 4,
                             {raw_text(TIFFTAG_IMAGEDESCRIPTION, descriptions[0]),
                              raw_text(TIFFTAG_IMAGEDESCRIPTION, descriptions[1]), jumpy_table});
  put_bytes(in, raw_tiff("abcd", {page, page, raw_page({2, 1}, 16, 4)}));
  CHECK(copy_image(in, out) == "");
  CHECK(written(TIFFTAG_IMAGEDESCRIPTION) == descriptions);
  CHECK(written(TIFFTAG_COLORMAP).at(0) == jumpy_table.values);
  CHECK(read_image(out, 1).metadata.tiff->irregular_tags.size() == 2);
  CHECK(bytes_of(read_image(out, 2).pixels) == "abcd");
}

TEST_CASE_FIXTURE(OddTiffs, "tags that libtiff passes over are written in each form of TIFF") {
  for (const char* mode : {"wb", "w8l", "w8b"}) {
    TiffRecipe recipe;
    recipe.mode = mode;
    recipe.more_tags = [&](TIFF* tiff) {
      const auto* table = reinterpret_cast<const std::uint16_t*>(jumpy_table.values.data());
      TIFFSetField(tiff, TIFFTAG_COLORMAP, table, table + 256, table + 512);
    };
    put_tiff(in, {random_pixels(CV_8U), random_pixels(CV_8U)}, recipe);
    CHECK(copy_image(in, out) == "");
    std::array<const char*, 3> colours{};
    const PlainTiff copy(out);
    REQUIRE(TIFFGetField(copy.get(), TIFFTAG_COLORMAP, colours.data(), &colours[1], &colours[2]) != 0);
    CHECK(std::string(colours[2], 512) == jumpy_table.values.substr(1024));
  }
}

TEST_CASE_FIXTURE(OddTiffs, "what later pages lose is named, once") {
  const auto later = raw_page({2, 1}, 8, 2, {raw_number(60000, 1), raw_number(TIFFTAG_EXIFIFD, 8)});
  put_bytes(in, raw_tiff("ab", {raw_page({2, 1}, 8, 2), later, later}));
  CHECK(copy_image(in, out) ==
        "the EXIF data of its later pages is not kept\nits private TIFF tag 60000 is not kept\n");
}

TEST_CASE_FIXTURE(OddTiffs, "a tiny TIFF that claims to be huge is refused on opening") {
  for (const int compression : {COMPRESSION_NONE, COMPRESSION_LZW, COMPRESSION_ADOBE_DEFLATE,
                                COMPRESSION_PACKBITS, COMPRESSION_JPEG, COMPRESSION_ZSTD}) {
    for (const int rows : {30000, 3000}) {
      CAPTURE(compression);
      put_bytes(in, raw_tiff(std::string(100, 'x'), {raw_page({30000, 30000}, 16, 100,
                                                              {raw_number(TIFFTAG_COMPRESSION, compression),
                                                               raw_number(TIFFTAG_ROWSPERSTRIP, rows)})}));
      CHECK_THROWS_AS(io::ImageReader{in}, io::FileError);
    }
  }
}

TEST_CASE_FIXTURE(OddTiffs, "a zeroed sector in a TIFF's JPEG data does not pass in silence") {
  TiffRecipe recipe;
  recipe.compression = COMPRESSION_JPEG;
  put_tiff(in, {noisy_picture(CV_8U, 255, 20, 1, {128, 128})}, recipe);
  const std::string whole = bytes_of(in);
  for (const std::size_t at : {300, 900, 1500}) {
    put_bytes(in, std::string(whole).replace(at, 512, 512, '\0'));
    std::string words;
    try {
      words = copy_image(in, out);
    } catch (const io::FileError& error) {
      words = error.what();
    }
    CHECK(contains(words, "damaged"));
  }
}

TEST_CASE_FIXTURE(OddTiffs, "a marked opacity can be read as a band like the others") {
  const cv::Mat stored = random_pixels(CV_8UC4);
  const auto copy_to = [&](const std::filesystem::path& from, const std::filesystem::path& to) {
    io::ImageReader reader(from, io::kDefaultPixelLimit, io::Opacity::none);
    CHECK(reader.planes()[0].layout.bands() == 4);
    CHECK(reader.read().layout == reader.planes()[0].layout);
    io::ImageWriter writer(to, io::format_of_extension(to), reader);
    writer.write(0, reader.read());
    writer.commit();
    CHECK(same_pixels(read_image(to).pixels, stored));
  };
  TiffRecipe recipe;
  recipe.extra_samples = {EXTRASAMPLE_ASSOCALPHA};
  put_tiff(in, {stored}, recipe);
  copy_to(in, out);
  CHECK_FALSE(read_image(out).layout.opacity_channel);
  copy_to(in, scratch / "a.png");
  copy_to(scratch / "a.png", scratch / "b.png");
  CHECK_THROWS_WITH(copy_to(in, scratch / "a.jpg"), doctest::Contains("4 bands"));
}

TEST_CASE_FIXTURE(OddTiffs, "a hyperstack is read and written volume by volume") {
  std::vector<cv::Mat> planes(12);
  for (int i = 0; i < 12; ++i) planes[i] = random_pixels(CV_16U, 4095, {7, 5}, i + 1);
  TiffRecipe recipe;
  recipe.description = "ImageJ=1.53\nimages=12\nchannels=2\nslices=3\nframes=2\nunit=cm\nspacing=0.5\n";
  recipe.more_tags = [](TIFF* tiff) {
    TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_CENTIMETER);
    TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 8.0);
    TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 4.0);
  };
  put_tiff(in, planes, recipe);
  io::ImageReader reader(in);
  io::ImageWriter writer(out, &io::kTiff, reader);
  CHECK(reader.planes()[0].spacing.value()[0] == doctest::Approx(4));
  CHECK(reader.planes()[0].spacing.value()[1] == doctest::Approx(2));
  for (const std::size_t plane : {0, 2, 4, 1, 3, 5, 6, 8, 10, 7, 9, 11}) {
    CHECK_THROWS_WITH(writer.commit(), doctest::Contains("lacks plane"));
    writer.write(plane, reader.read(plane));
  }
  writer.commit();
  copy_image(in, scratch / "in order.tif");
  CHECK((bytes_of(out) == bytes_of(scratch / "in order.tif")));
}

TEST_CASE_FIXTURE(OddTiffs,
                  "a part of an OME set gets its layout from the companion, or says that it has none") {
  const std::string master =
      "<OME UUID='urn:m'><Image><Pixels DimensionOrder='XYCZT' SizeC='2' SizeZ='4'>"
      "<TiffData PlaneCount='4'><UUID FileName='other.tif'>urn:o</UUID></TiffData>"
      "<TiffData FirstZ='2' PlaneCount='4'><UUID FileName='old "
      "name.tif'>urn:p</UUID></TiffData></Pixels></Image></OME>";
  const std::vector<cv::Mat> pages(4, random_pixels(CV_8U));
  TiffRecipe recipe;
  recipe.description = "<OME UUID='urn:p'><BinaryOnly MetadataFile='master' UUID='urn:m'/></OME>";
  put_tiff(in, pages, recipe);
  CHECK(contains(copy_image(in, out), "companion file master cannot be read"));
  for (const bool as_tiff : {false, true}) {
    recipe.description = master;
    as_tiff ? put_tiff(scratch / "master", pages, recipe) : put_bytes(scratch / "master", master);
    const io::ImageReader reader(in);
    CHECK(reader.warnings().empty());
    CHECK(reader.planes()[3].channel == 1);
    CHECK(reader.planes()[3].z == 3);
  }
  recipe.description = "<OME><Image Name='a & b'>" + master;
  put_tiff(in, pages, recipe);
  CHECK(contains(copy_image(in, out), "OME description cannot be read"));
}

TEST_CASE_FIXTURE(OddTiffs,
                  "an ImageJ stack that outgrows 4 GiB gets ImageJ's own layout, and another BigTIFF") {
  constexpr std::size_t kPlanes = 2'000'000;
  const cv::Mat pixels = random_pixels(CV_8U, 255, {64, 64});
  for (const bool imagej : {true, false}) {
    TiffRecipe recipe;
    recipe.compression = COMPRESSION_LZW;
    put_tiff(in, {pixels}, recipe);
    io::Image image = read_image(in);
    io::TiffDirectory directory = *image.metadata.tiff;
    if (imagej) directory.texts[TIFFTAG_IMAGEDESCRIPTION] = "ImageJ=1\nimages=" + std::to_string(kPlanes);
    image.metadata.tiff = std::make_shared<io::TiffDirectory>(directory);
    io::OutputFile file(out);
    {
      io::Warnings warnings;
      io::TiffWriter writer(file.draft(), kPlanes, kPlanes * pixels.total());
      for (int plane = 0; plane < 2; ++plane) writer.write(image, warnings);
    }
    file.commit();
    CHECK((TIFFIsBigTIFF(PlainTiff(out).get()) == 0) == imagej);
    CHECK(bytes_of(out).ends_with(bytes_of(pixels) + bytes_of(pixels)) == imagej);
  }
}

}  // namespace
}  // namespace tvdenoise::test
