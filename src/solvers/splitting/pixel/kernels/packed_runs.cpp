// The turn of kernels/turn.hpp in fixed point. A root is dear here, so h is not estimated by one. It comes
// from the w of the triangle's last turn, which is exact once the waves stand still.

#if TVDENOISE_LANES == 8

#include "runtime/lanes.hpp"
#include "solvers/splitting/pixel/packed_kernels.hpp"

namespace tvdenoise::solvers {
namespace {

using namespace runtime;  // lanes.hpp

constexpr int kShortLanes = 2 * kLanes;
static_assert(kRunPadding % kShortLanes == 0);

struct Shorts {
  __m256i lanes;
};

Shorts operator+(Shorts a, Shorts b) {
  return {_mm256_add_epi16(a.lanes, b.lanes)};
}

Shorts operator-(Shorts a, Shorts b) {
  return {_mm256_sub_epi16(a.lanes, b.lanes)};
}

/// For the two differences that can come near the limit. The others have room to spare, and saturating them
/// all would take a tenth longer.
Shorts saturated_difference(Shorts a, Shorts b) {
  return {_mm256_subs_epi16(a.lanes, b.lanes)};
}

/// Rounded; one of the two holds Fractions.
Shorts operator*(Shorts a, Shorts b) {
  return {_mm256_mulhrs_epi16(a.lanes, b.lanes)};
}

Shorts load_shorts(const std::int16_t* from) {
  Shorts vector;
  __builtin_memcpy(&vector.lanes, from, sizeof vector.lanes);
  return vector;
}

Shorts operator*(const Factor& a, Shorts b) {
  return load_shorts(a.lanes) * b;
}

void store_shorts(std::int16_t* to, Shorts vector) {
  __builtin_memcpy(to, &vector.lanes, sizeof vector.lanes);
}

/// The sum of the squares of each two neighbours.
Floats paired_squares(__m256i pairs) {
  return _mm256_cvtepi32_ps(_mm256_madd_epi16(pairs, pairs));
}

/// A float for each of the lanes of Shorts, in the order in which the processor widens them.
struct Wide {
  Floats low;
  Floats high;
};

Wide load_wide(const float* from, float factor) {
  return {factor * _mm256_loadu2_m128(from + 8, from), factor * _mm256_loadu2_m128(from + 12, from + 4)};
}

/// -min(1, reach / |(x, y)|) as Fractions, for a negative reach in their units. Unlike 1, -1 is a Fraction,
/// and what an infinite quotient converts to.
Shorts negative_shrinkage(Shorts x, Shorts y, const Wide& reach) {
  const auto quotient = [](Floats dividend, __m256i pairs) {
    return _mm256_cvttps_epi32(dividend * rough_inverse_root(paired_squares(pairs)));
  };
  return {_mm256_packs_epi32(quotient(reach.low, _mm256_unpacklo_epi16(x.lanes, y.lanes)),
                             quotient(reach.high, _mm256_unpackhi_epi16(x.lanes, y.lanes)))};
}

/// Zero in the lanes from `count` on.
Shorts first_lanes(Shorts vector, int count) {
  if (count >= kShortLanes) return vector;
  const __m256i numbers = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  return {vector.lanes & _mm256_cmpgt_epi16(_mm256_set1_epi16(static_cast<short>(count)), numbers)};
}

template <bool Weighted, bool Measures>
[[gnu::flatten]] float sweep_run(const PackedRun& run, const PackedPlan& plan, std::int16_t* residuals) {
  // Copies, so that stores cannot alias them.
  std::int16_t *const base = run.side[0], *const leg = run.side[1], *const other_leg = run.side[2];
  const std::int16_t* const tripled_data = run.tripled_data;
  Fraction* const tilts = run.tilts;
  const float* const radius = run.radius;
  const int count = run.count;

  const float reach_per_radius = -plan.reach_per_radius * (1 << 15);
  const Floats same_reach = all(reach_per_radius * radius[0]);
  Floats change{};
  in_vector_groups<4, kShortLanes>(count, [&]<int Vectors>(int start) {
    Shorts misfit[Vectors], first[Vectors], second[Vectors], minus_scale[Vectors];
    unrolled<Vectors>([&](int v) {
      const int t = start + v * kShortLanes;
      const Shorts a = load_shorts(leg + t), b = load_shorts(other_leg + t), c = load_shorts(base + t);
      misfit[v] = saturated_difference(a + b + c, load_shorts(tripled_data + t));
      first[v] = load_shorts(tilts + t) * (a - b);
      second[v] = saturated_difference(a + b - plan.lean * misfit[v], c + c);
    });
    unrolled<Vectors>([&](int v) {
      const Wide reach = Weighted ? load_wide(radius + start + v * kShortLanes, reach_per_radius)
                                  : Wide{same_reach, same_reach};
      minus_scale[v] = negative_shrinkage(first[v], plan.least_tilt * second[v], reach);
    });
    unrolled<Vectors>([&](int v) {
      const int t = start + v * kShortLanes;
      const Shorts dual = minus_scale[v] * second[v];
      const auto formed = [&](const PackedForm& form) {
        return form.of_misfit * misfit[v] + form.of_second * dual;
      };
      const Shorts shared = formed(plan.legs), opposed = minus_scale[v] * (plan.of_first * first[v]);
      store_shorts(base + t, load_shorts(base + t) - formed(plan.base));
      store_shorts(leg + t, load_shorts(leg + t) - shared + opposed);
      store_shorts(other_leg + t, load_shorts(other_leg + t) - shared - opposed);
      store_shorts(tilts + t, load_shorts(plan.least_tilt.lanes) -
                                  plan.tilt_range * (minus_scale[v] * load_shorts(tilts + t)));
      if constexpr (Measures) {
        const Shorts now = formed(plan.residual);
        change += paired_squares(first_lanes(now - load_shorts(residuals + t), count - t).lanes);
        store_shorts(residuals + t, now);
      }
    });
  });
  return Measures ? sum(change) : 0;
}

float sweep(const PackedRun& run, const PackedPlan& plan, std::int16_t* residuals) {
  const bool measures = residuals != nullptr;
  if (run.weighted) return (measures ? sweep_run<true, true> : sweep_run<true, false>)(run, plan, residuals);
  return (measures ? sweep_run<false, true> : sweep_run<false, false>)(run, plan, residuals);
}

void pack(const float* from, int count, Packing packing, std::int16_t* to) {
  const float per_step = 1 / packing.step, offset = -packing.centre * per_step;
  const auto rounded = [&](int t) { return _mm256_cvtps_epi32(load(from + t) * per_step + offset); };
#pragma GCC unroll 2
  for (int t = 0; t < count; t += kShortLanes) {
    const __m256i interleaved = _mm256_packs_epi32(rounded(t), rounded(t + kLanes));
    store_shorts(to + t, {_mm256_permute4x64_epi64(interleaved, _MM_SHUFFLE(3, 1, 2, 0))});
  }
}

void unpack(const std::int16_t* from, int count, Packing packing, float* to) {
#pragma GCC unroll 4
  for (int t = count - kLanes; t >= 0; t -= kLanes) {  // backwards, because the line grows
    __m128i packed;
    __builtin_memcpy(&packed, from + t, sizeof packed);
    store(to + t, packing.centre + packing.step * _mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(packed)));
  }
}

/// Of the two sets of waves that take turns in a line of fluxes.
std::int16_t* kept_waves(float* fluxes, int t, Turned which) {
  return reinterpret_cast<std::int16_t*>(fluxes + t) + (which == Turned::once ? kShortLanes : 0);
}

void keep(const std::int16_t* waves, int count, Turned which, float* fluxes) {
#pragma GCC unroll 4
  for (int t = 0; t < count; t += kShortLanes)
    store_shorts(kept_waves(fluxes, t, which), load_shorts(waves + t));
}

void settle(float* values, float* fluxes, int count, Packing packing, float impedance) {
  const float rise_per_sum = packing.step / 4, flux_per_sum = rise_per_sum / impedance;
  for (int t = count - kShortLanes; t >= 0; t -= kShortLanes) {  // backwards, because the line grows
    const Shorts before = load_shorts(kept_waves(fluxes, t, Turned::never));
    const Shorts between = load_shorts(kept_waves(fluxes, t, Turned::once));
    const Shorts after = load_shorts(reinterpret_cast<const std::int16_t*>(values) + t);
    const Shorts drops = saturated_difference(before - between, between - after);
    const auto widen = [&](int at, __m128i wave, __m128i drop) {
      const Floats sum = _mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(drop));
      store(values + at, packing.centre + packing.step * _mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(wave)) +
                             rise_per_sum * sum);
      store(fluxes + at, flux_per_sum * sum);
    };
    widen(t, _mm256_castsi256_si128(between.lanes), _mm256_castsi256_si128(drops.lanes));
    widen(t + kLanes, _mm256_extracti128_si256(between.lanes, 1), _mm256_extracti128_si256(drops.lanes, 1));
  }
}

}  // namespace

const PackedKernels packed_kernels_avx2{pack, unpack, sweep, keep, settle};

}  // namespace tvdenoise::solvers

#endif
