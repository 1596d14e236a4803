#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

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

/// Calls `visit(k, outcome(k))` for k from 0 up to `count`, for outcomes of 0 and 1.
template <class Outcome, class Visit>
void for_each_outcome(std::ptrdiff_t count, Outcome outcome, Visit visit) {
  constexpr int kBits = 64;
  for (std::ptrdiff_t first = 0; first < count; first += kBits) {
    const std::ptrdiff_t end = std::min(count, first + kBits);
    std::uint64_t outcomes = 0;
    for (std::ptrdiff_t k = end - 1; k >= first; --k) outcomes = 2 * outcomes + outcome(k);
    for (std::ptrdiff_t k = first; k < end; ++k, outcomes /= 2)
      visit(k, static_cast<std::ptrdiff_t>(outcomes % 2));
  }
}

}  // namespace tvdenoise::runtime
