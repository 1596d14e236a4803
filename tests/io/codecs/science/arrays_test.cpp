#include <doctest/doctest.h>

#include "io/files/module.hpp"
#include "io/image/text_fields.hpp"
#include "support/plain_tiff.hpp"

// What other programs make of these files is tested in cli/science_formats_test.py.

namespace tvdenoise::test {
namespace {

struct ArrayFiles {
  ScratchFolder scratch;
  std::vector<cv::Mat> planes{random_pixels(CV_16U, 65535, {48, 30}, 1),
                              random_pixels(CV_16U, 65535, {48, 30}, 2)};
  std::vector<std::filesystem::path> files;

  ArrayFiles() {
    put_tiff(scratch / "in.tif", planes);
    std::vector<std::string> names{"a.mrc", "a.map.gz", "a.dcm"};
#ifdef TVDENOISE_HAS_NIFTI
    names.insert(names.end(), {"a.nii", "a.nii.gz"});
#endif
#ifdef TVDENOISE_HAS_FITS
    names.insert(names.end(), {"a.fits", "a.fits.fz"});
#endif
    for (const std::string& name : names) copy_image(scratch / "in.tif", files.emplace_back(scratch / name));
  }
};

TEST_CASE_FIXTURE(ArrayFiles, "arrays are told by content, and a copy of a copy is the same") {
  for (const std::filesystem::path& file : files) {
    CAPTURE(file);
    const std::filesystem::path copy = scratch / ("copy-" + file.filename().string());
    CHECK(copy_image(file, copy) == "");
    std::filesystem::rename(copy, scratch / "nameless");
    io::ImageReader reader(scratch / "nameless");
    CHECK(io::same_family(reader.format(), io::format_of_extension(file)));
    REQUIRE(reader.planes().size() == 2);
    for (const int plane : {1, 0}) CHECK(same_pixels(reader.read(plane).pixels, planes[plane]));
  }
}

TEST_CASE_FIXTURE(ArrayFiles, "an array that is cut short or too large is refused on opening") {
  for (const std::filesystem::path& file : files) {
    CAPTURE(file);
    CHECK_THROWS_WITH(io::ImageReader(file, 100), doctest::Contains("--max-pixels"));
    const std::string whole = bytes_of(file);
    const std::size_t padding = contains(file, "fz") ? 2880 : 1;
    for (std::size_t size = 1; size + padding < whole.size(); size += 211) {
      put_bytes(scratch / "cut", whole.substr(0, size));
      CHECK_THROWS_AS(io::ImageReader(scratch / "cut"), io::FileError);
    }
  }
}

TEST_CASE_FIXTURE(ArrayFiles, "the first plane of a stack can be written alone") {
  TiffRecipe recipe;
  recipe.description = "ImageJ=1\nimages=2\nframes=2\n";
  put_tiff(files.emplace_back(scratch / "imagej.tif"), planes, recipe);
  for (const std::filesystem::path& file : files) {
    CAPTURE(file);
    io::ImageReader reader(file);
    for (const io::Format format : {reader.format(), &io::kPng}) {
      io::ImageWriter writer(scratch / "one", format, reader, {.first_plane_only = true});
      writer.write(0, reader.read());
      writer.commit();
      io::ImageReader one(scratch / "one");
      CHECK(one.planes().size() == 1);
      CHECK(one.warnings().empty());
      CHECK(same_pixels(one.read().pixels, planes[0]));
    }
  }
}

TEST_CASE("a format whose module is missing names its library") {
  CHECK_THROWS_WITH(io::module_symbol("absent", "tvdenoise_codec", "CFITSIO", "libcfitsio-dev"),
                    doctest::Contains("install libcfitsio-dev"));
}

TEST_CASE("an extension may have two parts") {
  CHECK(io::format_of_extension("a.b/sub-01.T1.NII.gz") == io::format_named("nii.gz"));
  CHECK(io::format_of_extension("a.tar.gz") == nullptr);
  CHECK(io::named_for("a.b.nii.gz", &io::kTiff) == "a.b.tif");
  CHECK(io::named_for("1.2.840", &io::kTiff) == "1.2.840.tif");
}

struct RecordedFiles {
  ScratchFolder scratch;

  std::string recorded(const std::string& from, const std::string& to,
                       const std::string& run = "tvdenoise 1") {
    io::ImageReader reader(scratch / from);
    io::ImageWriter writer(scratch / to, io::format_of_extension(to), reader, {.run = run});
    writer.write(0, reader.read());
    writer.commit("tvdenoise 1 --mask \xE4");
    CHECK(writer.warnings().empty());
    return bytes_of(scratch / to);
  }

  void put_ome(const std::string& name, const std::string& xml) const {
    TiffRecipe recipe;
    recipe.description = xml;
    put_tiff(scratch / name, {random_pixels(CV_8U)}, recipe);
  }
};

TEST_CASE_FIXTURE(RecordedFiles, "pictures record their run, which the next format does not miss") {
  put_bytes(scratch / "in", one_row_png({2, 1}, 8, 0, "ab"));
  std::string last = "in";
  for (const char* name : {"a.png", "b.jpg", "c.tif", "d.tif"})
    CHECK(contains(recorded(std::exchange(last, name), name), "tvdenoise 1 --mask ?"));
  CHECK(PlainTiff(scratch / "d.tif").tag<const char*>(TIFFTAG_SOFTWARE) ==
        std::string("tvdenoise 1 --mask ?; tvdenoise 1 --mask ?"));
}

TEST_CASE_FIXTURE(RecordedFiles, "an OME file gets a new UUID, on which the files of a set agree") {
  const auto part = [](const std::string& name) {
    return "<TiffData><UUID FileName='" + name + ".tif'>urn:uuid:" + name + "</UUID></TiffData>";
  };
  const auto own_uuid = [](const std::string& file) {
    return std::string(io::text_after(file, "<OME UUID='", '\''));
  };
  put_ome("a.tif", "<OME UUID='urn:uuid:a'><Pixels>" + part("a") + "</Pixels></OME>");
  const std::string lone = recorded("a.tif", "x&y.tif");
  CHECK(own_uuid(lone).size() == 45);
  CHECK(contains(lone, "FileName='x&#38;y.tif'>" + own_uuid(lone) + "<"));

  for (const std::string name : {"a", "b"})
    put_ome(name + ".tif",
            "<OME UUID='urn:uuid:" + name + "'><Pixels>" + part("a") + part("b") + "</Pixels></OME>");
  const std::string first = own_uuid(recorded("a.tif", "x.tif"));
  CHECK(contains(recorded("b.tif", "y.tif"), "FileName='a.tif'>" + first + "<"));
  CHECK(own_uuid(recorded("a.tif", "x.tif", "tvdenoise 1 --texture")) != first);
}

}  // namespace
}  // namespace tvdenoise::test
