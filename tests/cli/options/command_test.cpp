#include "cli/options/command.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <opencv2/core.hpp>

#include "cli/options/console.hpp"
#include "cli/options/exit_code.hpp"
#include "cli/options/option_values.hpp"
#include "cli/options/settings_flags.hpp"

namespace tvdenoise::cli {
namespace {

Command parsed(const std::string& flags) {
  return parse_command(split("in.png out.png " + flags, ' '));
}

TEST_CASE("flags reach the options") {
  const Options options =
      parsed(
          "--adaptive --alpha=12.5 --noise poisson --offset -3 --effort 2 --sigma auto --max-memory 1.5GiB "
          "--tolerance 0.1 --max-iterations 1e3 --threads 3 --full-scale 4095 --opacity-channel 2")
          .options;
  CHECK(options.mesh == MeshKind::adaptive);
  CHECK(options.alpha == 12.5);
  CHECK(options.noise == NoiseKind::poisson);
  CHECK(options.offset == -3);
  CHECK(options.effort == 2);
  CHECK_FALSE(options.sigma);
  CHECK(options.max_memory == std::size_t{1536} << 20);
  CHECK(options.tolerance == 0.1);
  CHECK(options.max_iterations == 1000);
  CHECK(options.threads == 3);
  CHECK(options.full_scale == 4095);
  CHECK(options.opacity_channel == 1);
}

TEST_CASE("printed settings parse back to the same numbers") {
  cv::RNG random(3);
  std::vector<Settings> bands(3);
  for (Settings& band : bands) {
    band.alpha = std::exp(random.uniform(-30.0, 30.0));
    band.edge_weight = 0.1;
  }
  bands[1].sigma = 1.0 / 3;
  bands[2].blend = {{"tv", 2.0 / 3}, {"blur1", 1e-7}};
  const std::vector<Settings> back = parsed(join(settings_flags(bands), " ")).options.per_problem;
  REQUIRE(back.size() == 3);
  for (std::size_t i = 0; i < 3; ++i) {
    CHECK(back[i].alpha == bands[i].alpha);
    CHECK(back[i].blend == bands[i].blend);
    CHECK(back[i].sigma == bands[i].sigma);
    CHECK(back[i].edge_weight == bands[i].edge_weight);
  }
}

TEST_CASE("values may be in any letter case, but names of files stay as they are") {
  const Command command = parsed(
      "--noise Poisson --depth FLOAT --alpha Auto,3 --no-data NaN --channels Colour "
      "--opacity-channel NONE --format .TIF --max-memory 2gIb --mask Holes.PNG");
  CHECK(command.options.noise == NoiseKind::poisson);
  CHECK(command.depth == io::Depth::floating);
  CHECK_FALSE(command.options.per_problem.at(0).alpha);
  CHECK(command.ignore_no_data);
  CHECK(command.channels == ChannelKind::rgb);
  CHECK(command.opacity == io::Opacity::none);
  CHECK(command.options.max_memory == std::size_t{2} << 30);
  CHECK(command.mask == "Holes.PNG");
}

TEST_CASE("a single value serves all bands, before a list or after it") {
  for (const Settings& band : parsed("--alpha 3 --sigma 1,2 --trend 0.5").options.per_problem) {
    CHECK(band.alpha == 3);
    CHECK(band.trend == 0.5);
  }
  CHECK(parsed("--alpha 3 --sigma 1,2").options.per_problem.at(1).sigma == 2);
}

TEST_CASE("every row of the table refuses a value outside its range, by its name") {
  for (const api::OptionRow& row : api::option_rows()) {
    if (!row.range || row.text.help.empty() || row.range->least < 0) continue;
    std::string flags = "--" + flag_name(row.name) + " -1";
    if (!row.text.needs.empty()) flags += " --" + std::string(row.text.needs);
    std::string message = "accepted";
    try {
      parsed(flags);
    } catch (const InvalidOption& error) {
      message = flag_problem(error);
    } catch (const UsageError& error) {
      message = error.what();
    }
    CHECK_MESSAGE(message.starts_with("--" + flag_name(row.name) + " "), message);
  }
}

TEST_CASE("a wrong flag is told with what to do instead") {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"--alpah 3", "did you mean --alpha?"},
      {"--adapt", "did you mean --adaptive?"},
      {"-alpha 3", "did you mean --alpha?"},
      {"--weight 0.1", "use --alpha"},
      {"--alpha 1x", "--alpha takes a number, not '1x'"},
      {"--alpha nan", "takes a number"},
      {"--alpha 0", "positive"},
      {"--alpha 1 --alpha 2", "twice"},
      {"--alpha 1,2 --sigma 1,2,3", "one for each band"},
      {"--graded --adaptive", "choose one"},
      {"--noise pink", "poisson or speckle"},
      {"--coupling 2", "only with --volume"},
      {"--blend 0.5", "such as tv:0.8+input:0.2"},
      {"--blend tv:-1", "positive"},
      {"--centre 3,4", "only with --rings"},
      {"--rings --centre 3", "Y,X"},
      {"--psf gaussian:wide", "--psf takes a number"},
      {"--psf gaussian:1,2,3,4", "one for each axis"},
      {"--psf bead.tif --mosaic", "cannot be combined"},
      {"--shard 0/3", "K from 1 to N"},
      {"--shard 3", "K/N"},
      {"--quality 101", "at most 100"},
      {"--threads 1.5", "whole number"},
      {"--max-memory lots", "such as 800M"},
      {"--format gif", "png, jpg"}};
  for (const auto& entry : cases) CHECK_THROWS_WITH(parsed(entry.first), doctest::Contains(entry.second));
}

TEST_CASE("the progress line gives the time left and fits the terminal") {
  CHECK(progress_line(0.25, 30, "1/4 images", 41) == "[#     ] 25%  1/4 images  1 min 30 s left");
  for (int width = 0; width < 90; ++width)
    CHECK(progress_line(0.5, 1e4, "label", width).size() <= static_cast<std::size_t>(width));
}

}  // namespace
}  // namespace tvdenoise::cli
