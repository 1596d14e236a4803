#pragma once

#include <deque>
#include <span>

#include "imaging/strips/strip_plan.hpp"

namespace tvdenoise::imaging {

/// A list of stages and the layers between them. The one place that cuts a field into strips.
class Pipeline {
 public:
  Layer& add_layer() { return layers_.emplace_back(); }
  void add(Stage stage) { stages_.push_back({std::move(stage)}); }

  [[nodiscard]] std::vector<StageNeeds> needs() const;

  /// Takes fields with so many slices through their pipelines, once, and in step with each other.
  static void run(std::span<Pipeline* const> pipelines, int slices, const StripPlan& plan,
                  const Reporter& report);

 private:
  struct RunningStage : Stage {
    int next_top = 0;
    int finished = 0;
  };
  struct Tally;

  /// Runs each stage as far as it can, so that the last gets to about the slice `goal`.
  void advance(long goal, int slices, const StripPlan& plan, Tally& tally);

  std::deque<Layer> layers_;
  std::vector<RunningStage> stages_;
};

}  // namespace tvdenoise::imaging
