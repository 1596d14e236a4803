#include <doctest/doctest.h>

#include <set>

#include "support/program_fixture.hpp"

namespace tvdenoise::test {
namespace {

using Names = std::set<std::string>;

struct AlbumFixture : ProgramFixture {
  const Names album{"a.tif",           "B.TIFF", "plain", "trip/a.tif", "trip/été 2, 'x' & \"y\".tif",
                    "trip/deep/-c.tif"};

  AlbumFixture() {
    int seed = 0;
    for (const std::string& name : album)
      put_tiff(scratch / "in" / name, {noisy_picture(CV_8U, 255, 20, ++seed)});
    put_bytes(scratch / "in/notes.txt", "P1 is not an image");
    put_bytes(scratch / "in/._a.tif", "a resource fork");
  }

  [[nodiscard]] Names files_in(const std::string& folder) const {
    Names names;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(scratch / folder)) {
      if (!entry.is_directory()) names.insert(entry.path().lexically_relative(scratch / folder));
    }
    return names;
  }

  [[nodiscard]] std::size_t lines_in(const std::string& name) const {
    const std::string text = bytes(name);
    return std::count(text.begin(), text.end(), '\n');
  }
};

TEST_CASE_FIXTURE(AlbumFixture, "a folder is mirrored, resumed and redone") {
  REQUIRE(run("in out --report report.jsonl --threads 2") == 0);
  CHECK(contains(err, "6 images denoised"));
  CHECK(contains(err, "2 other files skipped"));
  CHECK(files_in("out") == album);
  CHECK(lines_in("report.jsonl") == 6);
  const std::string first = bytes("out/a.tif");
  REQUIRE(run("in/a.tif alone.tif") == 0);
  CHECK((bytes("alone.tif") == first));

  std::filesystem::remove(scratch / "out/B.TIFF");
  put_bytes(scratch / "out/plain", "");
  REQUIRE(run("in out --alpha 9 --report report.jsonl") == 0);
  CHECK(contains(err, "2 images denoised"));
  CHECK(contains(err, "4 already done"));
  CHECK((bytes("out/a.tif") == first));
  CHECK(lines_in("report.jsonl") == 8);

  REQUIRE(run("in out --alpha 9 --overwrite --report report.jsonl") == 0);
  CHECK((bytes("out/a.tif") != first));
  CHECK(lines_in("report.jsonl") == 6);
}

TEST_CASE_FIXTURE(AlbumFixture, "a folder run goes on past bad files and exits with 1") {
  put_bytes(scratch / "in/cut.tif", bytes("in/a.tif").substr(0, 500));
  put_bytes(scratch / "in/film.gif", "GIF89a....");
  std::filesystem::create_symlink("gone", scratch / "in/broken.png");
  CHECK(run("in out --alpha 10 --quiet") == 1);
  for (const char* part : {"cut.tif: is truncated", "film.gif: holds a GIF", "broken.png", "3 failed"})
    CHECK(contains(err, part));
  CHECK(files_in("out") == album);
}

TEST_CASE_FIXTURE(AlbumFixture, "a walk follows links, but not round a loop nor into its own output") {
  put_tiff(scratch / "elsewhere/d.tif", {noisy_picture(CV_8U, 255, 20)});
  REQUIRE(
      shell("ln -s .. in/trip/up; ln -s ../.. in/trip/above; ln -s ../elsewhere in/more; mkfifo in/pipe.png\n"
            "for pass in 1 2; do tvdenoise in in/clean --alpha 10 --overwrite || exit; done") == 0);
  Names expected = album;
  expected.insert("more/d.tif");
  CHECK(files_in("in/clean") == expected);
}

TEST_CASE_FIXTURE(AlbumFixture, "several inputs go into one folder, and --format renames them") {
  REQUIRE(run("in/a.tif in/plain in/trip/deep/ out --format png --alpha 10") == 0);
  CHECK(files_in("out") == Names{"a.png", "plain.png", "deep/-c.png"});
  CHECK(bytes("out/plain.png").starts_with("\x89PNG"));
}

TEST_CASE_FIXTURE(AlbumFixture, "clashing names are found before any work") {
  put_bytes(scratch / "in/a.jpg", bytes("in/a.tif"));
  put_bytes(scratch / "in/trip/trip/a.tif", bytes("in/a.tif"));
  put_bytes(scratch / "deep", bytes("in/a.tif"));
  const Names before = files_in("in");
  for (const std::string arguments :
       {"in out --format png", "in/a.tif in/trip/a.tif out", "deep in/trip/deep out", "in/a.tif in",
        "in/trip in --overwrite", "in out --report in/a.tif", "in out --save-edges e.png"}) {
    CAPTURE(arguments);
    CHECK(run(arguments) == 2);
    CHECK_FALSE(exists("out"));
  }
  CHECK(files_in("in") == before);
}

TEST_CASE_FIXTURE(AlbumFixture, "shards under GNU parallel do each image once") {
  REQUIRE(shell("PARALLEL_HOME=.run parallel tvdenoise in out --alpha 10 --threads 1 --overwrite --shard "
                "{}/4 --report report.jsonl ::: 1 2 3 4") == 0);
  CHECK(files_in("out") == album);
  CHECK(lines_in("report.jsonl") == 6);
}

TEST_CASE_FIXTURE(AlbumFixture,
                  "a file too large to share the memory budget runs alone, with the same result") {
  put_tiff(scratch / "in/large.tif", {noisy_picture(CV_8U, 255, 20, 1, {500, 400})});
  const std::string flags = " --alpha 20 --threads 2 --max-memory 150M --verbose";
  REQUIRE(run("in out" + flags) == 0);
  CHECK(err.find("large.tif") > err.find("trip/a.tif"));
  REQUIRE(run("in/large.tif alone.tif" + flags) == 0);
  CHECK((bytes("alone.tif") == bytes("out/large.tif")));
}

TEST_CASE_FIXTURE(ProgramFixture, "Ctrl-C or a kill in the middle of a file leaves only whole files") {
  // The constant image is done at once; the other would take minutes at this tolerance.
  put_tiff(scratch / "in/a.tif", {cv::Mat::zeros(8, 8, CV_8U)});
  put_tiff(scratch / "in/b.tif", std::vector<cv::Mat>(50, noisy_picture(CV_8U, 255, 20, 1, {256, 256})));
  for (const std::string signal : {"INT", "KILL"}) {
    const int code = shell(
        "rm -rf out; env --default-signal=INT tvdenoise in out --alpha 1 --tolerance 1e-9 --threads 1 &\n"
        "until [[ -e out/a.tif ]] || ! kill -0 $!; do sleep 0.01; done; sleep 0.05; kill -" +
        signal + " $!; wait $!");
    CHECK(code == (signal == "INT" ? 130 : 137));
    CHECK(pixels("out/a.tif").cols == 8);
    CHECK_FALSE(exists("out/b.tif"));
    if (signal == "INT") CHECK(std::distance(std::filesystem::directory_iterator(scratch / "out"), {}) == 1);
  }
}

TEST_CASE_FIXTURE(ProgramFixture, "Ctrl-C ends the program by its signal, unless that is ignored") {
  put_tiff(scratch / "in.tif", {noisy_picture(CV_8U, 255, 20)});
  // The pipe opens only once the program reads it. xargs tells death by a signal (125) from an exit code
  // (123).
  const auto interrupt = [&](const std::string& disposition) {
    return shell("rm -f pipe; mkfifo pipe\nxargs env " + disposition +
                 " bash -c 'echo $$ > pid; exec tvdenoise pipe out.tif --alpha 10' &\n"
                 "{ kill -INT $(< pid); cat in.tif; } > pipe; wait $!");
  };
  CHECK(interrupt("--default-signal=INT") == 125);
  CHECK(contains(err, "tvdenoise: interrupted"));
  CHECK_FALSE(exists("out.tif"));
  CHECK(interrupt("--ignore-signal=INT") == 0);
  CHECK(exists("out.tif"));
}

TEST_CASE_FIXTURE(ProgramFixture, "an interrupted run in place warns against running it again") {
  put_tiff(scratch / "in/a.tif", {cv::Mat::zeros(8, 8, CV_8U)});
  put_tiff(scratch / "in/b.tif", std::vector<cv::Mat>(50, noisy_picture(CV_8U, 255, 20, 1, {256, 256})));
  CHECK(shell("env --default-signal=INT tvdenoise in in --overwrite --alpha 1 --tolerance 1e-9 --threads 1 "
              "--report log &\n"
              "until [[ -s log ]] || ! kill -0 $!; do sleep 0.01; done; kill -INT $!; wait $!") == 130);
  CHECK(contains(err, "smooth the finished ones twice"));
}

TEST_CASE_FIXTURE(AlbumFixture,
                  "a folder with nothing readable is an error, and a Zarr store names the Python call") {
  put_bytes(scratch / "notes/a.txt", "text");
  put_bytes(scratch / "cells.zarr/.zgroup", "{}");
  put_bytes(scratch / "cells.zarr/0/0.0", "BM is how this chunk happens to start");
  for (const auto& [folder, words] :
       {std::pair("notes", "notes: holds no PNG"), {"cells.zarr", "denoise_ome_zarr"}}) {
    CHECK(run(std::string(folder) + " out") == 1);
    CHECK_MESSAGE(contains(err, words), err);
    CHECK_FALSE(exists("out"));
  }
  put_bytes(scratch / "in/more.zarr/zarr.json", "{}");
  CHECK(run("in out --alpha 10") == 1);
  CHECK(contains(err, "more.zarr: is a Zarr store"));
  CHECK(files_in("out") == album);
}

TEST_CASE_FIXTURE(ProgramFixture, "larger files, which run in pairs and then alone, are each done once") {
  for (int i = 0; i < 3; ++i)
    put_tiff(scratch / "in" / (std::to_string(i) + ".tif"), {cv::Mat(1500, 1500, CV_8U, cv::Scalar(i))});
  REQUIRE_MESSAGE(run("in out --threads 2 --report report.jsonl") == 0, err);
  CHECK(std::ranges::count(bytes("report.jsonl"), '\n') == 3);
  for (int i = 0; i < 3; ++i) CHECK(cv::mean(pixels("out/" + std::to_string(i) + ".tif"))[0] == i);
}

}  // namespace
}  // namespace tvdenoise::test
