#include "imaging/series/series_plan.hpp"

#include <doctest/doctest.h>

namespace tvdenoise::imaging {
namespace {

/// The parts of each channel, for planes in the order of time, depth and channel, of which the last runs
/// fastest.
std::string plan_in_words(int times, int depth, int channels, const Options& options) {
  Series series;
  for (int i = 0; i < times * depth * channels; ++i)
    series.places.push_back({i / channels / depth, i % channels, i / channels % depth});
  std::string words;
  for (const SeriesChannel& channel : plan_series(series, options)) {
    words += options.joint || options.merge ? channel.joining.members + ":" : "";
    for (const SeriesPart& part : channel.parts) {
      words += " ";
      for (const std::size_t plane : part) words += std::to_string(plane);
    }
    words += ";";
  }
  return words;
}

TEST_CASE("the axes decide what is solved together") {
  Options options;
  CHECK(plan_in_words(2, 1, 2, options) == " 0 2; 1 3;");
  options.volume = true;
  CHECK(plan_in_words(2, 2, 2, options) == " 02 46; 13 57;");
  CHECK(plan_in_words(3, 1, 2, options) == " 024; 135;");
  options.joint = true;
  CHECK(plan_in_words(2, 2, 2, options) == "volumes: 0246;volumes: 1357;");
  CHECK(plan_in_words(1, 2, 3, options) == "channels: 031425;");
  options.volume = false;
  CHECK(plan_in_words(2, 2, 2, options) == "frames: 04 26;frames: 15 37;");
  CHECK(plan_in_words(1, 2, 3, options) == "channels: 012 345;");
  CHECK(plan_in_words(1, 4, 1, options) == "planes: 0123;");
  options.merge = true;
  CHECK(plan_in_words(1, 2, 2, options) == "planes: 02;planes: 13;");
}

TEST_CASE("scenes are never joined") {
  Options options;
  options.joint = true;
  const Series series{{{0, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 0, 7}, {0, 1, 0, 7}}, {}};
  const std::vector<SeriesChannel> plan = plan_series(series, options);
  REQUIRE(plan.size() == 2);
  CHECK(plan[1].parts == std::vector<SeriesPart>{{2, 3}});
}

}  // namespace
}  // namespace tvdenoise::imaging
