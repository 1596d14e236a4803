#include "imaging/edges/haar_octave.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/instruction_set.hpp"

namespace tvdenoise::imaging {
namespace {

/// A little over the Wiener filter's 1, because the local power is itself noisy.
constexpr float kShrinkage = 1.25F;
/// Sums of three, and sums of three of those, along each axis make the window.
constexpr int kPowerWindowSide = 2 * kPowerWindowReach + 1;
static_assert(kPowerWindowSide == 3 * 3);
/// Stays a normal float under the smallest relative noise.
constexpr float kLeastPower = 1e-30F;

template <class Visit>
void for_each_band(Visit visit) {
  visit(0);
  visit(1);
  visit(2);
}

}  // namespace

HaarOctave::HaarOctave(int number, int length, int delay, const BandVariances& variances)
    : step_(1 << number),
      length_(length),
      delay_(delay),
      least_power_(variances),
      inputs_(step_ + 1),
      bands_(delay + 1),
      thirds_(kPowerWindowSide - 2),
      columns_(delay - kPowerWindowReach + 1),
      passed_down_(step_),
      work_(1, Work{}) {
  // The filters leave out their factor of 1/4.
  const float scale = std::ldexp(kShrinkage * kPowerWindowSide * kPowerWindowSide, 4 * (number + 1));
  for (float& least : least_power_) least = std::max(scale * least, kLeastPower);
}

void HaarOctave::analyse(HaarLine* means) {
  Bands &bands = bands_.advance(), &thirds = thirds_.advance(), &columns = columns_.advance();
  runtime::vectorised([&, step = step_, length = length_, upper = inputs_.before(step_).samples(),
                       lower = inputs_.before(0).samples(),
                       mean = (means != nullptr ? *means : work_.front().unused_means).samples()] {
    const Bands &last = bands_.before(1), &last_but_one = bands_.before(2);
    const Bands &middle_third = thirds_.before(3), &first_third = thirds_.before(6);
#pragma omp simd
    for (int x = 0; x < length; ++x) {
      const float upper_sum = upper[x] + upper[x + step], upper_drop = upper[x] - upper[x + step];
      const float lower_sum = lower[x] + lower[x + step], lower_drop = lower[x] - lower[x + step];
      const auto keep = [&](int k, float detail) {
        const float above = last[k].samples()[x], further = last_but_one[k].samples()[x];
        const float third = further * further + above * above + detail * detail;
        bands[k].samples()[x] = detail;
        thirds[k].samples()[x] = third;
        columns[k].samples()[x] = first_third[k].samples()[x] + middle_third[k].samples()[x] + third;
      };
      mean[x] = upper_sum + lower_sum;
      keep(0, upper_drop + lower_drop);
      keep(1, upper_sum - lower_sum);
      keep(2, upper_drop - lower_drop);
    }
  });
}

/// The transform is its own adjoint, but for the direction of its steps.
template <class Coarse, class Least>
void HaarOctave::shrink_row(Coarse coarse, Least least) {
  const Bands &bands = bands_.before(delay_), &columns = columns_.before(delay_ - kPowerWindowReach);
  std::array<HaarLine, 2>& passed_down = passed_down_.advance();
  Work& work = work_.front();
  const BandVariances least_power = least_power_;
  const int length = length_;
#pragma omp simd
  for (int x = 0; x < length; ++x) {
    for_each_band([&](int k) {
      const float* column = columns[k].samples() + x;
      work.threes[k].samples()[x] = column[-1] + column[0] + column[1];
    });
  }
#pragma omp simd
  for (int x = 0; x < length; ++x) {
    const auto noise = [&](int k) {
      const float* three = work.threes[k].samples() + x;
      const float power = three[-3] + three[0] + three[3];
      const float floor = least(least_power[k], x);
      return bands[k].samples()[x] * (floor / (power > floor ? power : floor));
    };
    const float mean = coarse(x), across = noise(0), down = noise(1), both = noise(2);
    const float sum = passed_down[0].samples()[x] + (mean + down);
    const float drop = passed_down[1].samples()[x] + (across + both);
    passed_down[0].samples()[x] = mean - down;
    passed_down[1].samples()[x] = across - both;
    work.own.samples()[x] = sum + drop;
    work.passed_right.samples()[x] = sum - drop;
  }
}

void HaarOctave::synthesise(const HaarOctave* coarser, const float* relative) {
  const auto with_coarse = [&](auto coarse) {
    if (relative == nullptr) return shrink_row(coarse, [](float least, int /*x*/) { return least; });
    shrink_row(coarse, [=](float least, int x) { return least * (relative[x] * relative[x]) + kLeastPower; });
  };
  runtime::vectorised([&] {
    if (coarser == nullptr) return with_coarse([](int /*x*/) { return 0.0F; });
    with_coarse(coarser->removed());
  });
}

}  // namespace tvdenoise::imaging
