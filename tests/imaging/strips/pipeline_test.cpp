#include "imaging/strips/pipeline.hpp"

#include <doctest/doctest.h>

#include <opencv2/core.hpp>

namespace tvdenoise::imaging {
namespace {

/// Adds the first and the last row of its input that lie within its margins.
Stage reaching_stage(const StageNeeds& needs, int height, const Layer* before, Layer& output, cv::Mat* kept) {
  const auto run = [=, &output](const Strip& strip, const Reporter& report) {
    CHECK(strip.top == output.bottom());
    CHECK((strip.bottom == height || strip.bottom % needs.granule == 0));
    cv::Mat_<float> rows(strip.bottom - strip.top, 1);
    const cv::Mat_<float> input =
        before == nullptr ? cv::Mat() : before->field(strip.halo_begin, strip.halo_end);
    for (int y = strip.top; y < strip.bottom; ++y) {
      rows(y - strip.top) = input.empty()
                                ? static_cast<float>(y * y % 17)
                                : input(std::max(0, y - needs.above) - strip.halo_begin) +
                                      input(std::min(height - 1, y + needs.below) - strip.halo_begin);
    }
    if (kept != nullptr) kept->push_back(rows);
    output.append({rows});
    report(1);
  };
  return {needs, run};
}

cv::Mat through_stages(const std::vector<StageNeeds>& stages, int height, int rows) {
  Pipeline pipeline;
  cv::Mat result;
  const Layer* previous = nullptr;
  for (const StageNeeds& needs : stages) {
    Layer& output = pipeline.add_layer();
    pipeline.add(
        reaching_stage(needs, height, previous, output, &needs == &stages.back() ? &result : nullptr));
    previous = &output;
  }
  double fraction = 0;
  const std::function<bool(const Progress&)> callback = [&](const Progress& progress) {
    fraction = progress.fraction;
    return true;
  };
  ProgressSink sink(callback);
  Pipeline::run(std::array{&pipeline}, height, {rows}, Reporter(sink));
  CHECK(fraction == doctest::Approx(1));
  return result;
}

TEST_CASE("stages with any margins give the same rows in strips of any height") {
  cv::RNG random(1);
  for (int trial = 0; trial < 40; ++trial) {
    std::vector<StageNeeds> stages{{.cost = 1}};
    for (int k = random.uniform(1, 5); k > 0; --k)
      stages.push_back({random.uniform(0, 40), random.uniform(0, 40), 1 << random.uniform(0, 6), 1});
    const int height = random.uniform(1, 400);
    const cv::Mat whole = through_stages(stages, height, height);
    REQUIRE(whole.rows == height);
    CHECK(cv::norm(through_stages(stages, height, random.uniform(1, 70)), whole) == 0);
  }
}

}  // namespace
}  // namespace tvdenoise::imaging
