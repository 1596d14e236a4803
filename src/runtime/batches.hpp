#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

// Loops whose stores go to places that they have to read first. Where no load may pass a store whose address
// is unknown, as on some virtual machines, a plain loop waits at every element. These read ahead.

namespace tvdenoise::runtime {

/// Calls `visit(k, place(k))` for k from `count` - 1 down to 0.
template <int Batch = 8, class Place, class Visit>
void for_each_place(std::ptrdiff_t count, Place place, Visit visit) {
  std::ptrdiff_t k = count;
  for (; k % Batch != 0; --k) visit(k - 1, place(k - 1));
  for (; k > 0; k -= Batch) {
    decltype(place(k)) places[Batch];  // they fit the registers
#pragma GCC unroll 8
    for (int i = 1; i <= Batch; ++i) places[i - 1] = place(k - i);
#pragma GCC unroll 8
    for (int i = 1; i <= Batch; ++i) visit(k - i, places[i - 1]);
  }
}

/// Bit k is flag k, for up to 64 flags that are 0 or 1. `count` is a multiple of 8.
inline std::uint64_t bits_of_flags(const std::uint8_t* flags, std::ptrdiff_t count) {
  // The product has each byte's lowest bit once in its top byte.
  constexpr std::uint64_t kGatherer =
      std::endian::native == std::endian::little ? 0x0102040810204080 : 0x8040201008040201;
  std::uint64_t bits = 0;
  for (std::ptrdiff_t k = 0; k < count; k += 8) {
    std::uint64_t eight = 0;
    std::memcpy(&eight, flags + k, sizeof eight);
    bits |= eight * kGatherer >> 56 << k;
  }
  return bits;
}

/// Calls `visit(k)` for the flags that are 1, not 0. `count` is a multiple of 8.
template <class Visit>
void for_each_set_flag(const std::uint8_t* flags, std::ptrdiff_t count, Visit visit) {
  for (std::ptrdiff_t first = 0; first < count; first += 64) {
    for (std::uint64_t ones = bits_of_flags(flags + first, std::min<std::ptrdiff_t>(count - first, 64));
         ones != 0; ones &= ones - 1)
      visit(first + std::countr_zero(ones));
  }
}

}  // namespace tvdenoise::runtime
