#pragma once

#if defined(__SSE2__) && TVDENOISE_LANES > 1
#include <immintrin.h>
#endif

// The few vector operations that the compiler's vector types lack. Everything has internal linkage and uses
// no inline function of the standard library, or the linker could pick an AVX-512 copy for all callers.
// (Highway would serve, but loading its library takes as long as denoising a 512x512 image.)

namespace tvdenoise::runtime {
namespace {

constexpr int kLanes = TVDENOISE_LANES;
using Floats = float __attribute__((vector_size(4 * kLanes)));

template <int Count, class Body>
inline void unrolled(Body body) {
#pragma GCC unroll 4
  for (int i = 0; i < Count; ++i) body(i);
}

/// Calls `body<Vectors>(t)` until `count` lanes are covered. The work on a vector is one long chain of
/// operations that wait for each other, so several vectors go through each step together.
template <int Together, int Lanes = kLanes, class Body>
inline void in_vector_groups(int count, Body body) {
  int t = 0;
  for (; t + (Together - 1) * Lanes < count; t += Together * Lanes) body.template operator()<Together>(t);
  for (; t < count; t += Lanes) body.template operator()<1>(t);
}

inline Floats load(const float* from) {
  Floats vector;
  __builtin_memcpy(&vector, from, sizeof vector);
  return vector;
}

inline void store(float* to, Floats vector) {
  __builtin_memcpy(to, &vector, sizeof vector);
}

inline Floats all(float value) {
  return value - Floats{};
}

inline float sum(Floats vector) {
  float total = 0;
  for (int lane = 0; lane < kLanes; ++lane) total += vector[lane];
  return total;
}

inline float largest(Floats vector) {
  float most = vector[0];
  for (int lane = 1; lane < kLanes; ++lane) most = vector[lane] > most ? vector[lane] : most;
  return most;
}

// The rough functions are good to 12 bits or more.
// clang-format off
#if TVDENOISE_LANES == 16
constexpr __mmask16 kAllLanes = 0xffff;  // the unmasked forms read an undefined vector, which GCC 12 warns of
inline Floats min(Floats a, Floats b) { return _mm512_maskz_min_ps(kAllLanes, a, b); }
inline Floats max(Floats a, Floats b) { return _mm512_maskz_max_ps(kAllLanes, a, b); }
inline Floats root(Floats x) { return _mm512_maskz_sqrt_ps(kAllLanes, x); }
inline Floats rough_inverse(Floats x) { return _mm512_maskz_rcp14_ps(kAllLanes, x); }
inline Floats rough_inverse_root(Floats x) { return _mm512_maskz_rsqrt14_ps(kAllLanes, x); }
#elif TVDENOISE_LANES == 8
inline Floats min(Floats a, Floats b) { return _mm256_min_ps(a, b); }
inline Floats max(Floats a, Floats b) { return _mm256_max_ps(a, b); }
inline Floats root(Floats x) { return _mm256_sqrt_ps(x); }
inline Floats rough_inverse(Floats x) { return _mm256_rcp_ps(x); }
inline Floats rough_inverse_root(Floats x) { return _mm256_rsqrt_ps(x); }
#elif TVDENOISE_LANES == 4 && defined(__SSE2__)
inline Floats min(Floats a, Floats b) { return _mm_min_ps(a, b); }
inline Floats max(Floats a, Floats b) { return _mm_max_ps(a, b); }
inline Floats root(Floats x) { return _mm_sqrt_ps(x); }
inline Floats rough_inverse(Floats x) { return _mm_rcp_ps(x); }
inline Floats rough_inverse_root(Floats x) { return _mm_rsqrt_ps(x); }
#else
inline Floats min(Floats a, Floats b) { return a < b ? a : b; }
inline Floats max(Floats a, Floats b) { return a > b ? a : b; }
inline Floats root(Floats x) {
  for (int lane = 0; lane < kLanes; ++lane) x[lane] = __builtin_sqrtf(x[lane]);
  return x;
}
inline Floats rough_inverse(Floats x) { return 1.0F / x; }
inline Floats rough_inverse_root(Floats x) { return 1.0F / root(x); }
#endif
// clang-format on

}  // namespace
}  // namespace tvdenoise::runtime
