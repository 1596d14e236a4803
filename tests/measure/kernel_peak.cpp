// Prints the pixel sweep's speed on one core beside that of nothing but multiply-adds, both in the first
// cache.

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <random>

#include "runtime/arena.hpp"
#include "runtime/float_mode.hpp"
#include "runtime/instruction_set.hpp"
#include "solvers/splitting/turn_plan.hpp"

namespace {

using namespace tvdenoise;

/// The fastest of many short runs.
template <class Job>
double best_seconds(Job job) {
  double best = 1;
  for (int run = 0; run < 300; ++run) {
    const auto start = std::chrono::steady_clock::now();
    job();
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

using Floats4 = float __attribute__((vector_size(16)));
using Floats8 = float __attribute__((vector_size(32)));
using Floats16 = float __attribute__((vector_size(64)));

template <class Vector>
double peak_flops() {
  constexpr int kLanes = sizeof(Vector) / sizeof(float);
  constexpr int kChains = 12;  // enough to hide the latency
  constexpr int kSteps = 100000;
  volatile float seed = 0.5F;
  const double seconds = best_seconds([&] {
    runtime::vectorised([&] {
      const Vector factor = Vector{} + seed;
      Vector chains[kChains];
      for (Vector& chain : chains) chain = Vector{} + seed;
      for (int step = 0; step < kSteps; ++step) {
#pragma GCC unroll 12
        for (Vector& chain : chains) chain = chain * factor + factor;
      }
      for (const Vector& chain : chains) seed = chain[kLanes - 1] / 2;
    });
  });
  return 2.0 * kLanes * kChains * kSteps / seconds;
}

double seconds_per_pixel_sweep() {
  constexpr int kColumns = 512;
  constexpr int kStride = kColumns + solvers::kRunPadding;
  constexpr int kSweeps = 1000;
  runtime::Array<float> lines(6 * kStride);
  std::mt19937 random(1);
  for (float& number : lines) number = std::uniform_real_distribution(0.4F, 0.7F)(random);
  const auto line = [&](int number) { return &lines[number * kStride]; };
  const solvers::TriangleRun run{kColumns, 1, 0.5F, line(1), line(2), kStride, 10, {1, 1, 1}};
  const solvers::SideRun lower{{line(3), line(4), line(5)}, {kStride, kStride, kStride}, {1, 1, 1}};
  const solvers::SideRun upper{{line(3), line(4) + 1, line(5)}, {kStride, kStride, kStride}, {-1, -1, -1}};
  const solvers::TurnPlan plan = solvers::plan_turns(run, {0.06F, 0.1F}, true);
  return best_seconds([&] {
           for (int sweep = 0; sweep < kSweeps; ++sweep) {
             for (const solvers::SideRun& waves : {lower, upper})
               solvers::kernels().sweep(run, waves, waves, plan, {});
           }
         }) /
         (kSweeps * kColumns);
}

}  // namespace

int main() {
  // Counted in solvers/splitting/kernels: 42 for a triangle in a rough sweep. A multiply-add counts as
  // two, a rough inverse, root or minimum as one.
  constexpr double kFlopsPerPixel = 84;
  const runtime::FloatModeScope float_mode;
  const runtime::InstructionSet set = runtime::instruction_set();
  const double peak = set == runtime::InstructionSet::avx512 ? peak_flops<Floats16>()
                      : set == runtime::InstructionSet::avx2 ? peak_flops<Floats8>()
                                                             : peak_flops<Floats4>();
  const double seconds = seconds_per_pixel_sweep();
  std::printf(
      "%.2f ns for a pixel and a sweep: %.0f GFLOP/s, %.0f%% of the multiply-add peak of %.0f GFLOP/s\n",
      seconds * 1e9, kFlopsPerPixel / seconds / 1e9, 100 * kFlopsPerPixel / seconds / peak, peak / 1e9);
}
