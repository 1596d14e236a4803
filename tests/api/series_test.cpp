#include <doctest/doctest.h>

#include <algorithm>
#include <map>
#include <opencv2/core.hpp>
#include <random>

#include "tvdenoise/stack.hpp"

namespace tvdenoise::test {
namespace {

/// A square on a background, under noise that differs by channel.
cv::Mat plane_at(const PlanePlace& place) {
  cv::Mat plane(20, 24, CV_32F);
  cv::RNG(1 + place.z + 100 * place.time + 10000 * place.channel)
      .fill(plane, cv::RNG::NORMAL, 0.3, 0.02 * (1 + 3 * place.channel));
  plane({4, 12}, {6 + place.channel, 16}) += 0.3;
  return plane;
}

std::vector<PlanePlace> hyperstack(int times, int channels, int depth) {
  std::vector<PlanePlace> places(static_cast<std::size_t>(times) * channels * depth);
  for (int i = 0; i < std::ssize(places); ++i)
    places[i] = {i / channels / depth, i % channels, i / channels % depth};
  return places;
}

struct SeriesResult {
  std::map<std::array<int, 3>, cv::Mat> planes;
  Summary summary;

  [[nodiscard]] bool has_planes_of(const SeriesResult& part) const {
    return std::ranges::all_of(
        part.planes, [&](const auto& entry) { return cv::norm(planes.at(entry.first), entry.second) == 0; });
  }
};

Series series_of(const std::vector<PlanePlace>& places) {
  return {places, [places](std::size_t i) { return StackPlane{plane_at(places[i]), {}, {}}; }};
}

SeriesResult denoised_series(const std::vector<PlanePlace>& places, const Options& options) {
  SeriesResult result;
  const auto write = [&](std::size_t i, const Result& plane) {
    CHECK(result.planes.emplace(std::array{places[i].time, places[i].channel, places[i].z}, plane.image)
              .second);
  };
  result.summary = denoise_series(series_of(places), write, options);
  return result;
}

TEST_CASE("a series gives the same planes in any order, and its channels never mix") {
  Options options;
  for (const bool volume : {false, true}) {
    options.volume = volume;
    std::vector<PlanePlace> places = hyperstack(2, 2, 3);
    const SeriesResult ordered = denoised_series(places, options);
    REQUIRE(ordered.planes.size() == places.size());
    std::shuffle(places.begin(), places.end(), std::mt19937(1));
    CHECK(ordered.has_planes_of(denoised_series(places, options)));
    std::erase_if(places, [](const PlanePlace& place) { return place.channel == 0; });
    CHECK(ordered.has_planes_of(denoised_series(places, options)));
  }
}

TEST_CASE("the settings of a series run through its channels, and reproduce it") {
  const std::vector<PlanePlace> places = hyperstack(2, 2, 2);
  Options options;
  options.noise = NoiseKind::automatic;
  const SeriesResult first = denoised_series(places, options);
  options.per_problem = choose_series_settings(series_of(places), options);
  REQUIRE(options.per_problem.size() == 2);
  CHECK(options.per_problem[1].sigma > 2 * options.per_problem[0].sigma.value_or(1));
  CHECK(first.summary.settings.at(1).alpha == options.per_problem[1].alpha);
  CHECK(first.has_planes_of(denoised_series(places, options)));
  options.per_problem.pop_back();
  CHECK_THROWS_WITH(denoised_series(places, options), doctest::Contains("takes 2"));
}

TEST_CASE("the progress of a series rises to 1, and can be cancelled at any point") {
  const std::vector<PlanePlace> places = hyperstack(2, 2, 1);
  std::vector<double> fractions;
  double stop = 2;
  Options options;
  options.progress = [&](const Progress& state) {
    fractions.push_back(state.fraction);
    return state.fraction < stop;
  };
  denoised_series(places, options);
  CHECK(std::ranges::is_sorted(fractions));
  CHECK(fractions.back() == 1);
  for (const double point : {0.0, 0.5, 1.0}) {
    stop = point;
    CHECK_THROWS_AS(denoised_series(places, options), Cancelled);
  }
}

TEST_CASE("a volume warns of channels that take turns, and of nothing else") {
  Options options;
  options.volume = true;
  options.alpha = 20;
  for (const int channels : {1, 2, 3, 4}) {
    const Series unlabelled{hyperstack(1, 1, 12), [&](std::size_t i) {
                              const int z = static_cast<int>(i);
                              return StackPlane{plane_at({0, 0, z}) * (1 + z % channels) + 0.001 * z, {}, {}};
                            }};
    const Summary summary = denoise_series(
        unlabelled, [](std::size_t, const Result&) {}, options);
    const auto names_them = [&](const Warning& warning) {
      return warning.finding.find(std::to_string(channels) + " channels") != std::string::npos;
    };
    CHECK(std::ranges::any_of(summary.warnings, names_them) == (channels > 1));
    if (channels == 1) CHECK(summary.warnings.empty());
  }
}

TEST_CASE("a series that cannot be solved is refused") {
  Options options;
  CHECK_THROWS_AS(denoised_series({}, options), Error);
  CHECK_THROWS_AS(denoise_series(series_of(hyperstack(1, 1, 1)), {}, options), Error);
  options.volume = true;
  CHECK_THROWS_WITH(denoised_series(hyperstack(1, 2, 1), options),
                    doctest::Contains("a single plane in a channel"));
}

}  // namespace
}  // namespace tvdenoise::test
