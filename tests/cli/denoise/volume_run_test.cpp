#include <doctest/doctest.h>

#include "cli/options/option_values.hpp"
#include "support/program_fixture.hpp"
#include "tvdenoise/stack.hpp"

namespace tvdenoise::test {
namespace {

using Pages = std::vector<cv::Mat>;

// Each plane has a level of its own, so that a plane in the wrong place shows.
Pages noisy_pages(int count, int seed = 0, int type = CV_8U) {
  Pages pages;
  for (int i = 0; i < count; ++i)
    pages.push_back(noisy_picture(type, 150 + 8 * i, 12, 100 * seed + i + 1, {24, 20}));
  return pages;
}

Pages by_the_library(const Pages& pages, const std::array<double, 3>& spacing = {1, 1, 1}) {
  Options options;
  options.alpha = 10;
  options.channels = ChannelKind::rgb;
  options.spacing = spacing;
  Pages result;
  denoise_volume(
      {pages.size(),
       [&](std::size_t i) {
         return StackPlane{pages[i], {}, {}};
       }},
      [&](std::size_t, const cv::Mat& plane) { result.push_back(plane.clone()); }, options);
  return result;
}

struct VolumeFixture : ProgramFixture {
  void put_stack(const Pages& pages, const std::string& imagej_keys = {}) {
    TiffRecipe recipe;
    if (!imagej_keys.empty())
      recipe.description = "ImageJ=1.53\nimages=" + std::to_string(pages.size()) + "\n" + imagej_keys;
    recipe.more_tags = [](TIFF* tiff) {
      TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 4.0);
      TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 4.0);
      TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
    };
    put_tiff(scratch / "in.tif", pages, recipe);
  }

  /// As scan/z1.tif to scan/z12.tif, whose order by letters is not that by numbers.
  Pages put_slices() {
    Pages pages = noisy_pages(12);
    for (std::size_t i = 0; i < pages.size(); ++i) put_tiff(scratch / "scan" / slice_name(i), {pages[i]});
    return pages;
  }

  static std::string slice_name(std::size_t i) { return "z" + std::to_string(i + 1) + ".tif"; }

  /// Whether out.tif has these planes from `first` on, `step` apart.
  [[nodiscard]] bool output_has(const Pages& expected, std::size_t first = 0, std::size_t step = 1) const {
    for (std::size_t i = 0; i < expected.size(); ++i) {
      if (!same_pixels(pixels("out.tif", first + i * step), expected[i])) return false;
    }
    return true;
  }
};

TEST_CASE_FIXTURE(VolumeFixture, "a grey or colour stack is one volume") {
  for (const int type : {CV_8UC1, CV_8UC3}) {
    const Pages pages = noisy_pages(5, 0, type);
    put_stack(pages);
    REQUIRE(run("in.tif out.tif --volume --alpha 10 --report -") == 0);
    CHECK(output_has(by_the_library(pages)));
    CHECK(contains(err, "5 planes in 1 volume with spacing 1:1:1"));
    CHECK(contains(err, " tetrahedra"));
    CHECK(contains(out, "\"volumes\": 1,"));
  }
}

TEST_CASE_FIXTURE(VolumeFixture, "the spacing comes from the calibration, unless it is given") {
  const Pages pages = noisy_pages(5);
  put_stack(pages, "slices=5\nunit=um\nspacing=0.5\n");
  REQUIRE(run("in.tif out.tif --volume --alpha 10 --report -") == 0);
  CHECK(output_has(by_the_library(pages, {2, 1, 1})));
  CHECK(contains(out, "\"spacing\": [2, 1, 1]"));
  REQUIRE(run("in.tif out.tif --volume --alpha 10 --spacing 1,3,2") == 0);
  CHECK(output_has(by_the_library(pages, {1, 3, 2})));
  CHECK_FALSE(output_has(by_the_library(pages, {2, 1, 1})));
}

TEST_CASE_FIXTURE(VolumeFixture, "each channel and time point of a hyperstack is its own volume") {
  const std::vector<Pages> volumes{noisy_pages(3, 1), noisy_pages(3, 2), noisy_pages(3, 3),
                                   noisy_pages(3, 4)};
  Pages pages;
  for (int i = 0; i < 12; ++i) pages.push_back(volumes[i / 6 * 2 + i % 2][i / 2 % 3]);
  put_stack(pages, "channels=2\nslices=3\nframes=2\nhyperstack=true\n");
  REQUIRE(run("in.tif out.tif --volume --alpha 10") == 0);
  CHECK(contains(err, "4 volumes"));
  for (std::size_t i = 0; i < 4; ++i) CHECK(output_has(by_the_library(volumes[i]), i / 2 * 6 + i % 2, 2));
  CHECK(reproduces("in.tif", "--volume"));
}

TEST_CASE_FIXTURE(VolumeFixture, "time is the third axis of a stack without depth, and has no spacing") {
  const Pages pages = noisy_pages(5);
  put_stack(pages, "frames=5\nunit=um\nspacing=3\n");
  REQUIRE(run("in.tif out.tif --volume --alpha 10") == 0);
  CHECK(output_has(by_the_library(pages)));
}

TEST_CASE_FIXTURE(VolumeFixture,
                  "numbered slices are one volume in natural order, beside a folder's stacks") {
  const Pages expected = by_the_library(put_slices());
  put_tiff(scratch / "scan/z20.tif", noisy_pages(3, 1));
  REQUIRE(run("scan out --volume --alpha 10") == 0);
  CHECK(contains(err, "12 slices in 1 volume"));
  CHECK_FALSE(contains(err, "jump"));
  for (std::size_t i = 0; i < expected.size(); ++i)
    CHECK(same_pixels(pixels("out/" + slice_name(i)), expected[i]));
  CHECK(same_pixels(pixels("out/z20.tif", 2), by_the_library(noisy_pages(3, 1))[2]));

  std::filesystem::remove(scratch / "out/z7.tif");
  put_bytes(scratch / "out/z8.tif", "retouched");
  REQUIRE(run("scan out --volume --alpha 10") == 0);
  CHECK(contains(err, "1 image denoised"));
  CHECK(same_pixels(pixels("out/z7.tif"), expected[6]));
  CHECK(bytes("out/z8.tif") == "retouched");
}

TEST_CASE_FIXTURE(VolumeFixture, "a hyphen before a slice's number is a sign, unless all slices have it") {
  const Pages pages = noisy_pages(5);
  const Pages expected = by_the_library(pages);
  for (const std::string names : {"z-2 z-1 z0 z1 z2", "z-10 z-05 z+00 z+05 z+10", "s-8 s-9 s-10 s-11 s-12"}) {
    const std::vector<std::string> name = cli::split(names, ' ');
    for (std::size_t i = 0; i < 5; ++i) put_tiff(scratch / name[0] / (name[i] + ".tif"), {pages[i]});
    REQUIRE(run(name[0] + " out --volume --alpha 10") == 0);
    CHECK_FALSE(contains(err, "jump"));
    for (std::size_t i = 0; i < 5; ++i) CHECK(same_pixels(pixels("out/" + name[i] + ".tif"), expected[i]));
  }
}

TEST_CASE_FIXTURE(VolumeFixture, "channels that take turns with no description are not blended in silence") {
  Pages pages;
  for (int i = 0; i < 12; ++i)
    pages.push_back(noisy_picture(CV_8U, i % 2 == 0 ? 200 : 90, 12, i + 1, {24, 20}));
  put_stack(pages);
  REQUIRE(run("in.tif out.tif --volume --alpha 10") == 0);
  CHECK(contains(err, "2 channels that take turns"));
  CHECK(contains(err, "leave out --volume"));
  put_stack(pages, "channels=2\nslices=6\n");
  REQUIRE(run("in.tif out.tif --volume --alpha 10") == 0);
  CHECK_FALSE(contains(err, "take turns"));
}

TEST_CASE_FIXTURE(VolumeFixture, "--fill keeps the no-data tag where it could not fill") {
  Pages pages = noisy_pages(3);
  pages[1] = 7;
  for (const Pages& input : {pages, Pages{pages[1]}}) {
    put_stack(input);
    REQUIRE(run("in.tif out.tif --fill --no-data 7 --alpha 10") == 0);
    CHECK(read_image(scratch / "out.tif").metadata.no_data == 7);
  }
  put_stack({pages[0]});
  REQUIRE(run("in.tif out.tif --fill --no-data 7 --alpha 10") == 0);
  CHECK_FALSE(read_image(scratch / "out.tif").metadata.no_data);
}

TEST_CASE_FIXTURE(VolumeFixture,
                  "a budget too small even for reading is refused with a size that then does") {
  put_stack(Pages(2, noisy_picture(CV_8U, 255, 20, 1, {96, 96})));
  for (const std::string flags : {"", "--volume", "--texture", "--joint", "--merge"}) {
    const std::string command = "in.tif out.tif " + flags + " --max-memory ";
    REQUIRE(run(command + "81921K") == 1);
    REQUIRE_MESSAGE(contains(err, "reading and writing"), err);
    const std::string advised = cli::split(err.substr(err.find("at least ")), ' ')[2];
    CHECK_MESSAGE(run(command + advised) == 0, err);
  }
}

TEST_CASE_FIXTURE(VolumeFixture, "a missing, damaged or odd slice does not pass in silence") {
  put_slices();
  std::filesystem::remove(scratch / "scan/z5.tif");
  CHECK(run("scan gap --volume --alpha 10") == 0);
  CHECK(contains(err, "jump from z4.tif to z6.tif"));
  put_bytes(scratch / "scan/z5.tif", "");
  CHECK(run("scan out --volume") == 1);
  CHECK(contains(err, "z5.tif: is empty"));
  put_tiff(scratch / "scan/z5.tif", {noisy_picture(CV_8U, 255, 20)});
  CHECK(run("scan out --volume") == 1);
  CHECK(contains(err, "z5.tif: plane 5 is 64x48"));
  CHECK(std::filesystem::is_empty(scratch / "out"));
}

TEST_CASE_FIXTURE(VolumeFixture, "what cannot be a volume is refused") {
  put_slices();
  put_stack(noisy_pages(3));
  put_tiff(scratch / "sizes.tif", {noisy_pages(1)[0], noisy_picture(CV_8U, 255, 20)});
  for (const char* name : {"z1_c1.tif", "z1_c2.tif", "z2_c1.tif", "z2_c2.tif"})
    put_tiff(scratch / "grid" / name, noisy_pages(1));
  struct Refusal {
    std::string arguments;
    int code;
    const char* words;
  };
  for (const Refusal& refusal :
       std::vector<Refusal>{{"in.tif out.tif --graded", 2, "--volume cannot be combined with --graded"},
                            {"in.tif out.tif --adaptive", 2, "with --adaptive"},
                            {"in.tif out.tif --spacing 2,1", 2, "the numbers Z,Y,X"},
                            {"in.tif out.tif --spacing 0,1,1", 2, "positive"},
                            {"in.tif out.tif --spacing 2,1,x", 2, "takes a number"},
                            {"scan/z1.tif out.tif", 1, "has a single plane"},
                            {"sizes.tif out.tif", 1, "planes of one size"},
                            {"scan scan --overwrite", 2, "slices cannot be replaced"},
                            {"grid out", 2, "cannot tell one order"}}) {
    CAPTURE(refusal.arguments);
    CHECK(run(refusal.arguments + " --volume") == refusal.code);
    CHECK_MESSAGE(contains(err, refusal.words), err);
    CHECK_FALSE(exists("out.tif"));
  }
  CHECK(run("in.tif out.tif --spacing 2,1,1") == 2);
  CHECK(run("grid/*_c1.tif out --volume --alpha 10") == 0);
}

TEST_CASE_FIXTURE(VolumeFixture, "the comparison of a volume shows three cuts through its middle") {
  const Pages pages = put_slices();
  REQUIRE(run("scan out --volume --alpha 10 --spacing 2,1,1 --save-comparison cuts.png") == 0);
  cv::Mat picture;
  cv::extractChannel(pixels("cuts.png"), picture, 0);
  REQUIRE(picture.size() == cv::Size(3 * 24, 20 + 2 * (4 + 2 * 12)));
  const Pages after = by_the_library(pages, {2, 1, 1});
  for (const int panel : {0, 1}) {
    const Pages& shown = panel == 0 ? pages : after;
    const auto part = [&](int top, cv::Size size) {
      return picture(cv::Rect({24 * panel, top}, size)).clone();
    };
    CHECK(same_pixels(part(0, {24, 20}), shown[6]));
    CHECK(same_pixels(part(24 + 2 * 9, {24, 1}), shown[9].row(10)));
    CHECK(same_pixels(part(52 + 2 * 9, {20, 1}), shown[9].col(12).t()));
  }
}

TEST_CASE_FIXTURE(VolumeFixture, "a volume's budget is refused with a size that then does") {
  put_stack(Pages(6, noisy_picture(CV_8U, 255, 20, 1, {128, 128})));
  REQUIRE(run("in.tif out.tif --volume --alpha 10 --max-memory 81M") == 1);
  REQUIRE_MESSAGE(contains(err, "at least "), err);
  CHECK(run("in.tif out.tif --volume --alpha 10 --max-memory " + err.substr(err.rfind(' '))) == 0);
}

}  // namespace
}  // namespace tvdenoise::test
