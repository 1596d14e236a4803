#include "cli/denoise/workspace.hpp"

#include <doctest/doctest.h>

#include "runtime/call_context.hpp"
#include "support/program_fixture.hpp"

namespace tvdenoise::test {
namespace {

TEST_CASE_FIXTURE(ProgramFixture,
                  "a workspace lasts over small files, but not a large one or under a budget") {
  const cv::Mat small = cv::Mat::zeros(20, 30, CV_8U);
  put_tiff(scratch / "small.tif", {small});
  put_tiff(scratch / "large.tif", {small, cv::Mat::zeros(2001, 2000, CV_8U)});
  cli::Command command;
  command.options.threads = 2;
  cli::Workspace workspace(command);
  const auto arena_for = [&](const std::string& name) {
    workspace.prepare_for(io::ImageReader(scratch / name, command.max_pixels, command.opacity));
    const bool kept = runtime::call_context.arena != nullptr;
    CHECK(runtime::thread_count() == (kept ? 2 : 1));
    CHECK(workspace.result_for(small, command.options).size() == (kept ? small.size() : cv::Size()));
    return runtime::call_context.arena;
  };
  const runtime::Arena* const first = arena_for("small.tif");
  CHECK(first != nullptr);
  CHECK(arena_for("small.tif") == first);
  CHECK(arena_for("large.tif") == nullptr);
  CHECK(arena_for("small.tif") != nullptr);
  command.options.max_memory = std::size_t{1} << 30;
  CHECK(arena_for("small.tif") == nullptr);
}

TEST_CASE_FIXTURE(ProgramFixture, "what one file leaves in the workspace does not reach the next") {
  std::filesystem::create_directory(scratch / "in");
  put_tiff(scratch / "in/a.tif", {cv::Mat(150, 170, CV_32F, cv::Scalar(NAN))});
  put_tiff(scratch / "in/b.tif", {noisy_picture(CV_8UC3, 255, 20, 1, {131, 97})});
  put_tiff(scratch / "in/c.tif", {noisy_picture(CV_16U, 4095, 200, 2, {97, 131})});
  for (const std::string mesh : {"--uniform", "--adaptive"}) {
    REQUIRE_MESSAGE(run("in out --overwrite --threads 1 " + mesh) == 0, err);
    const std::string alone = " alone.tif --max-memory 2G " + mesh;
    for (const std::string name : {"b.tif", "c.tif"}) {
      const std::string input = "in/" + name;
      REQUIRE_MESSAGE(run(input + alone) == 0, err);
      CHECK(same_pixels(pixels("out/" + name), pixels("alone.tif")));
    }
  }
}

}  // namespace
}  // namespace tvdenoise::test
