#include <doctest/doctest.h>

#include "io/image/exif.hpp"
#include "support/handmade_files.hpp"
#include "support/image_files.hpp"
#include "support/scratch_folder.hpp"

namespace tvdenoise::test {
namespace {

struct MetadataFixture {
  ScratchFolder scratch;
  std::filesystem::path in = scratch / "in";
  std::string jpeg = encoded_by_opencv(".jpg", random_pixels(CV_8U));
};

TEST_CASE_FIXTURE(MetadataFixture, "a TIFF's credit and description go into EXIF, or are missed") {
  TiffRecipe recipe;
  recipe.description = "An otter";
  recipe.more_tags = [](TIFF* tiff) {
    TIFFSetField(tiff, TIFFTAG_ARTIST, "The lab");
    TIFFSetField(tiff, TIFFTAG_COPYRIGHT, "CC BY 4.0");
  };
  const std::map<std::uint32_t, std::string> texts{
      {TIFFTAG_IMAGEDESCRIPTION, "An otter"}, {TIFFTAG_ARTIST, "The lab"}, {TIFFTAG_COPYRIGHT, "CC BY 4.0"}};
  for (const char* mode : {"w", "w8"}) {
    recipe.mode = mode;
    put_tiff(in, {random_pixels(CV_8U)}, recipe);
    for (const char* name : {"a.jpg", "a.png", "a.webp"}) {
      CHECK(copy_image(in, scratch / name) == "");
      CHECK(io::read_exif_facts(read_image(scratch / name).metadata.exif).texts == texts);
    }
    CHECK(copy_image(in, scratch / "a.bmp") == "not kept in BMP: text tags\n");
  }
  recipe.description = "ImageJ=1.53\nunit=um\n";
  put_tiff(in, {random_pixels(CV_8U)}, recipe);
  CHECK(contains(copy_image(in, scratch / "a.png"), "calibration"));
  CHECK_FALSE(contains(bytes_of(scratch / "a.png"), "ImageJ"));
}

TEST_CASE_FIXTURE(MetadataFixture,
                  "an EXIF value over 64 kB passes through every format, and through turning") {
  const std::string essay(70000, 'e');
  const std::string exif = io::exif_with_texts(exif_block(6), {{TIFFTAG_IMAGEDESCRIPTION, essay}});
  put_bytes(in, one_row_png({2, 1}, 8, 0, "ab", png_chunk("eXIf", exif)));
  for (const char* name : {"a.jpg", "b.jpg", "c.tif", "d.webp"}) {
    CAPTURE(name);
    CHECK(contains(copy_image(in, scratch / name), "several JPEG segments") == contains(name, "jpg"));
    in = scratch / name;
    const io::Image image = read_image(in);
    CHECK(image.layout.height == 2);
    CHECK(image.metadata.orientation == 1);
    CHECK((io::read_exif_facts(image.metadata.exif).texts[TIFFTAG_IMAGEDESCRIPTION] == essay));
  }
}

TEST_CASE_FIXTURE(MetadataFixture, "extended XMP and other segments stay in JPEG and are missed elsewhere") {
  const std::string extension = std::string("http://ns.adobe.com/xmp/extension/") + '\0' + "more";
  put_bytes(in, with_jpeg_segment(with_jpeg_segment(jpeg, 0xE5, "maker"), 0xE1, extension));
  CHECK(copy_image(in, scratch / "a.jpg") == "");
  CHECK(contains(bytes_of(scratch / "a.jpg"), extension));
  CHECK(copy_image(in, scratch / "a.tif") == "not kept in TIFF: extended XMP, application segments\n");
}

TEST_CASE_FIXTURE(MetadataFixture, "EXIF is found in each kind of PNG text") {
  std::string hex = "\nexif\n76\n";
  for (const unsigned char byte : exif_block(1))
    hex += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
  const std::string keyword = std::string("Raw profile type exif") + '\0';
  const std::string no_language = keyword + big_endian(0);
  for (const std::string& chunk :
       {png_chunk("tEXt", keyword + hex), png_chunk("zTXt", keyword + '\0' + zlib_stream(hex)),
        png_chunk("iTXt", no_language + hex)}) {
    put_bytes(in, one_row_png({2, 1}, 8, 0, "ab", chunk));
    CHECK(copy_image(in, scratch / "a.jpg") == "");
    CHECK(read_image(scratch / "a.jpg").metadata.exif == exif_block(1));
  }
  put_bytes(
      in, one_row_png({2, 1}, 8, 0, "ab", png_chunk("zTXt", keyword + '\0' + zlib_stream("\nexif\n1\n00"))));
  CHECK(contains(copy_image(in, scratch / "a.jpg"), "comments"));
}

TEST_CASE_FIXTURE(MetadataFixture, "a PNG chunk that is called ignored is not copied") {
  put_bytes(in, one_row_png({2, 1}, 8, 0, "ab", png_chunk("gAMA", "?")));
  CHECK(contains(copy_image(in, scratch / "a.png"), "gAMA chunk is damaged"));
  CHECK_FALSE(contains(bytes_of(scratch / "a.png"), "gAMA"));
}

TEST_CASE_FIXTURE(MetadataFixture,
                  "a JPEG does not point to what is gone, nor sign pixels that have changed") {
  const std::string xmp =
      "<x:xmpmeta xmlns:x='adobe:ns:meta/'><rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>"
      "<rdf:Description xmlns:xmp='http://ns.adobe.com/xap/1.0/' "
      "xmlns:g='http://ns.adobe.com/hdr-gain-map/1.0/' "
      "xmlns:C='http://ns.google.com/photos/1.0/container/' "
      "xmlns:I='http://ns.google.com/photos/1.0/container/item/' "
      "xmlns:Cam='http://ns.google.com/photos/1.0/camera/' xmp:Label='Otter' g:Version='1.0' "
      "Cam:MotionPhoto='1'>"
      "<C:Directory><rdf:Seq><rdf:li rdf:parseType='Resource'><C:Item "
      "I:Length='77'/></rdf:li></rdf:Seq></C:Directory>"
      "</rdf:Description></rdf:RDF></x:xmpmeta>";
  jpeg = with_jpeg_segment(jpeg, 0xE1, std::string("http://ns.adobe.com/xap/1.0/") + '\0' + xmp);
  jpeg = with_jpeg_segment(jpeg, 0xE2, "urn:iso:std:iso:ts:21496:-1");
  put_bytes(in, with_jpeg_segment(jpeg, 0xEB, "JP....jumbc2pa"));
  const std::string warnings = copy_image(in, scratch / "a.jpg");
  CHECK(contains(warnings, "gain maps or video"));
  CHECK(contains(warnings, "C2PA"));
  const std::string copy = bytes_of(scratch / "a.jpg");
  CHECK(contains(copy, "Otter"));
  for (const char* gone : {"gain-map", "MotionPhoto", "Directory", "21496", "c2pa"})
    CHECK_FALSE(contains(copy, gone));
}

TEST_CASE_FIXTURE(MetadataFixture, "a CMYK JPEG has its resolution in EXIF, since JFIF would call it YCbCr") {
  TiffRecipe recipe;
  recipe.photometric = PHOTOMETRIC_SEPARATED;
  recipe.more_tags = [](TIFF* tiff) {
    for (const int tag : {TIFFTAG_XRESOLUTION, TIFFTAG_YRESOLUTION}) TIFFSetField(tiff, tag, 300.0);
  };
  put_tiff(in, {random_pixels(CV_8UC4)}, recipe);
  copy_image(in, scratch / "a.jpg");
  CHECK_FALSE(contains(bytes_of(scratch / "a.jpg"), "JFIF"));
  CHECK(read_image(scratch / "a.jpg").metadata.resolution.value().x == 300);
}

TEST_CASE_FIXTURE(MetadataFixture,
                  "an HDR PNG keeps its mastering display and light level, but no signature") {
  const std::string chunks = png_chunk("cICP", "\x09\x10\1\1") + png_chunk("mDCV", std::string(24, 'm')) +
                             png_chunk("cLLI", "12345678");
  put_bytes(in, one_row_png({2, 1}, 8, 0, "ab", chunks + png_chunk("caBX", "c2pa")));
  CHECK(contains(copy_image(in, scratch / "a.png"), "C2PA"));
  CHECK(contains(bytes_of(scratch / "a.png"), chunks));
}

}  // namespace
}  // namespace tvdenoise::test
