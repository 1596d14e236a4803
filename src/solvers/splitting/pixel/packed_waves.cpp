#include "solvers/splitting/pixel/packed_waves.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <utility>

#include "runtime/instruction_set.hpp"

namespace tvdenoise::solvers {
namespace {

const PackedKernels* packed_kernels() {
#ifdef __x86_64__
  if (runtime::instruction_set() == runtime::InstructionSet::avx2) return &packed_kernels_avx2;
#endif
  return nullptr;
}

std::int16_t* packed(float* line) {
  return reinterpret_cast<std::int16_t*>(line);
}

Fraction fraction(float factor) {
  return static_cast<Fraction>(std::min<long>(std::lround(factor * (1 << 15)), kAlmostOne));
}

Factor in_all_lanes(int value) {
  Factor factor{};
  std::ranges::fill(factor.lanes, static_cast<Fraction>(value));
  return factor;
}

}  // namespace

std::optional<PackedWaves> PackedWaves::where_harmless(PixelGrid& grid, SideSteps impedance,
                                                       double tolerance) {
  // The rounding of twelve sweeps moves the pixels by about half a step RMS.
  constexpr double kLeastStepsInTolerance = 8;
  constexpr double kLeastStepsInFullFlux = 64;  // the certificate reads the fluxes from the waves
  // The largest numbers are the differences of a triangle's waves. Under a strong fidelity its slopes swing
  // freely, up to 5.9 spans of the data on checkerboards. Under a weak one they hold 4.4 full fluxes.
  constexpr double kRoomPerSpan = 6;
  constexpr double kRoomPerFullFlux = 6;

  const Model& model = grid.model();
  const PackedKernels* kernels = packed_kernels();
  if (kernels == nullptr || model.channels != 1) return std::nullopt;
  const double full_flux = impedance.leg * kRadiusPerLeg;  // as a wave, for a weight of 1
  const auto [least, most] = grid.data_range;
  // The whole image spans about 1, and a blank strip of it feels the rest through the inflow.
  const double span = std::max(1.0F, most - least);
  const double room = kRoomPerSpan * span + kRoomPerFullFlux * full_flux * model.heaviest_weight;
  const double step = room / std::numeric_limits<std::int16_t>::max();
  const bool harmless = step <= tolerance / kLeastStepsInTolerance &&
                        step <= full_flux * model.mean_weight / kLeastStepsInFullFlux;
  if (!harmless) return std::nullopt;
  return PackedWaves(*kernels, grid, {(least + most) / 2, static_cast<float>(step)});
}

PackedWaves::PackedWaves(const PackedKernels& kernels, PixelGrid& grid, Packing packing)
    : kernels_(&kernels),
      grid_(&grid),
      packing_(packing),
      first_line_(grid.sides(PixelGrid::kValues, PixelGrid::kDiagonal, 0, 0)),
      row_pitch_(grid.sides(PixelGrid::kValues, PixelGrid::kDiagonal, 1, 0) - first_line_),
      length_(static_cast<int>(grid.stride())),
      change_per_square_(packing.step * packing.step * grid.run(0).share[0] * grid.run(0).area) {}

float* PackedWaves::line(PixelGrid::Side side, int y) const {
  return first_line_ + y * row_pitch_ + side * length_;
}

std::int16_t* PackedWaves::tripled_data(int y) const {
  return packed(line(PixelGrid::kDiagonal, y)) + length_;
}

Fraction* PackedWaves::tilts(int y, Half half) const {
  return packed(half == Half::lower ? line(PixelGrid::kTop, y + 1) : line(PixelGrid::kLeft, y)) + length_;
}

template <class Visit>
void PackedWaves::for_each_line(int y, Visit visit) const {
  visit(PixelGrid::kDiagonal, y);
  visit(PixelGrid::kLeft, y);
  visit(PixelGrid::kTop, y + 1);
  if (y == 0) visit(PixelGrid::kTop, 0);
}

void PackedWaves::pack(int y) const {
  for_each_line(y, [&](PixelGrid::Side side, int row) {
    kernels_->pack(line(side, row), length_, packing_, packed(line(side, row)));
  });
  kernels_->pack(grid_->data(y, 0), length_, {packing_.centre, packing_.step / 3}, tripled_data(y));
  // All but 1, as in a flat region, which most of a coarse solution is.
  for (const Half half : {Half::lower, Half::upper})
    std::memset(tilts(y, half), kAlmostOne >> 8, length_ * sizeof(Fraction));
}

void PackedWaves::unpack(int y) const {
  for_each_line(y, [&](PixelGrid::Side side, int row) {
    kernels_->unpack(packed(line(side, row)), length_, packing_, line(side, row));
  });
}

void PackedWaves::unpack_residuals(float* residuals) const {
  kernels_->unpack(packed(residuals), length_, {0, packing_.step}, residuals);
}

// Whatever the fidelity, pixel impedances keep the forms' factors below 0.8. That of the first dual component
// is at most 1, because the impedances never rise.
PackedPlan PackedWaves::packed_plan(const TurnPlan& plan) const {
  const TurnPlan::Channel& channel = plan.channel[0];
  const auto factor = [](float value) { return in_all_lanes(fraction(value)); };
  const auto form = [&](TurnForm of) {
    return PackedForm{factor(of.of_misfit), factor(-of.of_second * plan.per_stiffness)};
  };
  const float first_stiffness = 2 * plan.impedance.leg;
  return {.reach_per_radius = first_stiffness / packing_.step,
          .least_tilt = factor(1 / plan.kappa),
          .tilt_range = in_all_lanes(kAlmostOne - fraction(1 / plan.kappa)),
          .lean = factor(channel.lean),
          .of_first = factor(channel.drop.of_first / first_stiffness),
          .base = form(channel.drop.base),
          .legs = form(channel.drop.legs),
          .residual = form(channel.residual)};
}

inline PackedRun PackedWaves::run(int y, Half half) const {
  const bool lower = half == Half::lower;
  return {grid_->columns(),
          {packed(line(PixelGrid::kDiagonal, y)), packed(line(PixelGrid::kLeft, y)) + (lower ? 0 : 1),
           packed(line(PixelGrid::kTop, lower ? y + 1 : y))},
          tripled_data(y),
          tilts(y, half),
          grid_->radius(y),
          grid_->weighted()};
}

void PackedWaves::take_lower_turns(int y, const PackedPlan& plan, float impedance) const {
  std::int16_t* const right = packed(line(PixelGrid::kLeft, y)) + grid_->columns();
  std::int16_t kept = 0;  // which the padding overwrites
  std::memcpy(&kept, right, sizeof kept);
  kernels_->sweep(run(y, Half::lower), plan, nullptr);
  std::memcpy(right, &kept, sizeof kept);
  if (y > 0) return;
  float* const top = line(PixelGrid::kTop, 0);
  kernels_->unpack(packed(top), length_, packing_, top);
  grid_->answer_at_top(PixelGrid::kValues, impedance);
  kernels_->pack(top, length_, packing_, packed(top));
}

float PackedWaves::take_upper_turns(int y, const PackedPlan& plan, Residuals residuals) const {
  std::int16_t* const measured = residuals.measure == Measure::none ? nullptr : packed(residuals.values);
  return kernels_->sweep(run(y, Half::upper), plan, measured) * change_per_square_;
}

void PackedWaves::settle_line(PixelGrid::Side side, int y, float impedance, int lone_sides) const {
  float* const values = line(side, y);
  float* const fluxes = grid_->sides(PixelGrid::kFluxes, side, y, 0);
  kernels_->settle(values, fluxes, length_, packing_, impedance);
  // These get the value that their lower triangle gave them, and no flux.
  for (int x = 0; x < lone_sides; ++x) values[x] += impedance * std::exchange(fluxes[x], 0.0F);
}

void PackedWaves::settle(int y, Half half, const PackedPlan& plan, SideSteps impedance) const {
  if (half == Half::lower) {
    const auto keep = [&](Turned which) {
      for_each_line(y, [&](PixelGrid::Side side, int row) {
        kernels_->keep(packed(line(side, row)), length_, which,
                       grid_->sides(PixelGrid::kFluxes, side, row, 0));
      });
    };
    keep(Turned::never);
    take_lower_turns(y, plan, impedance.leg);
    keep(Turned::once);
    return;
  }
  kernels_->sweep(run(y, half), plan, nullptr);
  settle_line(PixelGrid::kDiagonal, y, impedance.base, 0);
  settle_line(PixelGrid::kLeft, y, impedance.leg, 1);
  settle_line(PixelGrid::kTop, y, impedance.leg, 0);
  if (y == grid_->rows() - 1) settle_line(PixelGrid::kTop, y + 1, impedance.leg, grid_->columns());
}

}  // namespace tvdenoise::solvers
