#include <doctest/doctest.h>

#include "support/handmade_files.hpp"
#include "support/program_fixture.hpp"

namespace tvdenoise::test {
namespace {

TEST_CASE_FIXTURE(ProgramFixture, "the main job denoises a PNG and reports on it") {
  const cv::Mat clean = noisy_picture(CV_8UC3, 255, 0);
  put_bytes(scratch / "clean.png", encoded_by_opencv(".png", clean));
  put_bytes(scratch / "in.png", encoded_by_opencv(".png", noisy_picture(CV_8UC3, 255, 20)));
  REQUIRE(run("in.png out.png --alpha 10 --adaptive --verbose --report report.json --reference clean.png "
              "--save-edges edges.png --save-mesh mesh.png --save-comparison both.png") == 0);
  const double psnr = cv::PSNR(cv::imread(scratch / "out.png"), clean);
  CHECK(psnr > 28);
  CHECK(std::stod(out.substr(out.find(' '))) == doctest::Approx(psnr).epsilon(1e-3));
  CHECK(contains(err, "round 1: "));
  for (const char* key :
       {"\"alpha\": 10,", "\"sigma\": ", "\"triangles\": ", "\"iterations\": ", "\"converged\": true",
        "\"error_bound\": ", "\"denoise_seconds\": ", "\"ssim\": 0."}) {
    CHECK_MESSAGE(contains(bytes("report.json"), key), key);
  }
  CHECK(cv::countNonZero(pixels("edges.png")(cv::Rect(14, 14, 4, 20))) >= 15);
  CHECK(pixels("mesh.png").size() == clean.size() * 8);
  CHECK(same_pixels(pixels("both.png").colRange(64, 128).clone(), pixels("out.png")));
}

TEST_CASE_FIXTURE(ProgramFixture, "the summary is one line, which --quiet drops, and the mesh can be VTU") {
  denoised(noisy_picture(CV_8U, 255, 20), "--alpha 10 --graded --save-mesh mesh.vtu");
  CHECK(error_lines() == 1);
  CHECK(out == "");
  CHECK(contains(bytes("mesh.vtu"), "u_h"));
  CHECK(contains(bytes("mesh.vtu"), "indicator"));
  CHECK(run("in.tif out.tif --alpha 10 --quiet") == 0);
  CHECK(err == "");
}

TEST_CASE_FIXTURE(ProgramFixture,
                  "the printed flags reproduce the output byte for byte, on any number of threads") {
  TiffRecipe hyperstack;
  hyperstack.description = "ImageJ=1.53\nimages=4\nchannels=2\n";
  put_tiff(scratch / "grey.tif", {noisy_picture(CV_32F, 1, 0.1)});
  put_tiff(scratch / "colour.tif", {noisy_picture(CV_16UC3, 65535, 5000)});
  put_tiff(scratch / "stack.tif",
           {noisy_picture(CV_16U, 4000, 50, 1), noisy_picture(CV_16U, 4000, 300, 2),
            noisy_picture(CV_16U, 4000, 50, 3), noisy_picture(CV_16U, 4000, 300, 4)},
           hyperstack);
  for (const std::string command :
       {"grey.tif --strength 1.2 --tolerance 1", "grey.tif --alpha 9 --graded", "colour.tif --adaptive",
        "colour.tif --channels independent", "stack.tif --noise poisson"}) {
    CAPTURE(command);
    CHECK(reproduces(command.substr(0, command.find(' ')), command.substr(command.find(' '))));
  }
}

TEST_CASE_FIXTURE(ProgramFixture,
                  "a stack's channel has one set of settings, even where its middle plane is blank") {
  const cv::Mat quiet = noisy_picture(CV_16U, 4000, 50);
  const cv::Mat loud = noisy_picture(CV_16U, 4000, 200);
  put_tiff(scratch / "stack.tif", {quiet, quiet, cv::Mat::zeros(quiet.size(), CV_16U), loud});
  REQUIRE(run("stack.tif clean.tif") == 0);
  CHECK(contains(err, "4 planes"));
  const std::string flags = err.substr(err.find("--"));
  CHECK(same_pixels(pixels("clean.tif", 3), denoised(loud, flags)));
  CHECK(same_pixels(pixels("clean.tif", 0), denoised(quiet)));
  CHECK(run("stack.tif clean.tif --alpha 1,5") == 1);
  CHECK(contains(err, "the input takes 1;"));
}

TEST_CASE_FIXTURE(ProgramFixture, "standard input and output carry any format") {
  const cv::Mat expected = denoised(noisy_picture(CV_8U, 255, 20), "--alpha 10");
  REQUIRE(shell("cat in.tif | tvdenoise - - --alpha 10 | cat") == 0);
  CHECK((out == bytes("out.tif")));
  REQUIRE(run("in.tif - --format png --alpha 10") == 0);
  CHECK(
      same_pixels(cv::imdecode(std::vector<uchar>(out.begin(), out.end()), cv::IMREAD_UNCHANGED), expected));
}

TEST_CASE_FIXTURE(ProgramFixture, "bad usage gets one line and exit code 2, and harms no file") {
  put_tiff(scratch / "in.tif", {noisy_picture(CV_8U, 255, 20)});
  const std::string original = bytes("in.tif");
  std::filesystem::create_symlink("in.tif", scratch / "link.tif");
  std::filesystem::create_hard_link(scratch / "in.tif", scratch / "twin.tif");
  for (const std::string arguments : {"",
                                      "in.tif",
                                      "in.tif ./in.tif",
                                      "in.tif link.tif",
                                      "in.tif twin.tif",
                                      "in.tif out.gif",
                                      "in.tif out.tif --format png",
                                      "in.tif out.tif --alpha",
                                      "in.tif out.tif --alpha -1",
                                      "in.tif out.tif --alpha 3 --strength 2",
                                      "in.tif out.tif --report in.tif",
                                      "in.tif out.png --save-mesh out.png",
                                      "in.tif out.tif --save-edges e.jpg",
                                      "in.tif out.tif --shard 1/2",
                                      "in.tif out.tif --max-memory 5M",
                                      "in.tif - --report -",
                                      "in.tif out.tif 10",
                                      "in.tif out.tif adaptive",
                                      "in.tif out.tif alpha=10",
                                      "in.tif out.tif \u2014alpha 10",
                                      "- in.tif < in.tif",
                                      "in.tif - >> in.tif",
                                      "--report twin.tif in.tif out/",
                                      "in.tif out.tif --report new.png",
                                      "benchmark sign --csv in.tif",
                                      "in.tif link.tif twin.tif",
                                      ". out.tif",
                                      ". .",
                                      "- out/"}) {
    CAPTURE(arguments);
    CHECK(run(arguments) == 2);
    CHECK(error_lines() == 1);
    CHECK_FALSE(exists("out.tif"));
  }
  CHECK((bytes("in.tif") == original));
  CHECK(run("in.tif in.tif --overwrite --alpha 10") == 0);
  CHECK((bytes("in.tif") != original));
}

TEST_CASE_FIXTURE(ProgramFixture,
                  "a file that fails gets one line and exit code 1, and the earlier output stays") {
  put_tiff(scratch / "in.tif", {noisy_picture(CV_8UC3, 255, 20)});
  put_tiff(scratch / "large.tif", {noisy_picture(CV_8U, 255, 20, 1, {1000, 1000})});
  put_bytes(scratch / "bad.png", one_row_png({2, 1}, 8, 0, "ab").substr(0, 45));
  put_bytes(scratch / "to/out.tif", "earlier");
  const std::vector<std::pair<std::string, const char*>> cases{
      {"tvdenoise bad.png to/out.tif", "bad.png: is truncated"},
      {"tvdenoise $'new\\nline.png' to/out.tif", "new?line.png: cannot be read"},
      {"tvdenoise in.tif absent/out.tif", "absent/out.tif"},
      {"tvdenoise in.tif to/out.tif --report absent/r.json", "absent/r.json"},
      {"tvdenoise in.tif to/out.tif --reference large.tif", "large.tif: is 1000x1000"},
      {"tvdenoise in.tif to/out.tif --max-pixels 100", "--max-pixels"},
      {"tvdenoise large.tif to/out.tif --max-memory 81M", "--max-memory of at least"},
      {"tvdenoise large.tif to/out.tif --max-memory 84M --alpha 1", "denoising it takes more memory"},
      {"TMPDIR=absent tvdenoise in.tif -", "set TMPDIR"},
      {"tvdenoise in.tif /dev/full", "free some space"},
      {"tvdenoise benchmark square > /dev/full", "standard output: cannot be written"},
      {"ulimit -f 2; tvdenoise in.tif to/out.tif --alpha 10", "to/out.tif: cannot be written"},
      {"ulimit -f 2; tvdenoise in.tif to/out.bmp --alpha 10", "to/out.bmp: cannot be written"}};
  for (const auto& entry : cases) {
    CAPTURE(entry.first);
    CHECK(shell(entry.first) == 1);
    CHECK(error_lines() == 1);
    CHECK_MESSAGE(contains(err, entry.second), err);
  }
  CHECK(bytes("to/out.tif") == "earlier");
  CHECK(std::distance(std::filesystem::directory_iterator(scratch / "to"), {}) == 1);
}

TEST_CASE_FIXTURE(ProgramFixture, "--quality warns where it has no effect") {
  denoised(noisy_picture(CV_8U, 255, 20), "--quality 80");
  CHECK(contains(err, "--quality has no effect on TIFF"));
  CHECK(run("in.tif out.jpg --quality 80") == 0);
  CHECK_FALSE(contains(err, "no effect"));
}

TEST_CASE_FIXTURE(ProgramFixture, "a damaged chunk gets the program's warning, and not the codec's too") {
  put_bytes(scratch / "in.png", one_row_png({2, 1}, 8, 0, "ab", png_chunk("gAMA", "bad")));
  CHECK(run("in.png out.png --quiet") == 0);
  CHECK(error_lines() == 1);
  CHECK(err.starts_with("tvdenoise: warning: in.png: "));
}

TEST_CASE_FIXTURE(ProgramFixture, "a log behind a stream's name is added to, not replaced") {
  put_tiff(scratch / "in.tif", {noisy_picture(CV_8U, 255, 20)});
  for (const std::string arguments :
       {"out.tif --report /dev/stdout >> log", "out/ --report /dev/stderr 2>> log",
        "out.tif --report /dev/fd/5 5>> log"}) {
    put_bytes(scratch / "log", "earlier\n");
    CHECK(run("--quiet in.tif " + arguments) == 0);
    CHECK(bytes("log").starts_with("earlier\n{"));
  }
}

TEST_CASE_FIXTURE(ProgramFixture, "with standard error closed, messages land in no file") {
  put_tiff(scratch / "in.tif", {noisy_picture(CV_8U, 255, 20)});
  CHECK(run("in.tif out/ --verbose --report log 2>&-") == 0);
  CHECK_FALSE(contains(bytes("log"), "to reproduce"));
}

}  // namespace
}  // namespace tvdenoise::test
