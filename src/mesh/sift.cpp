#include "mesh/sift.hpp"

#include <array>
#include <bit>
#include <cstring>

#include "runtime/instruction_set.hpp"

namespace tvdenoise::mesh {
namespace {

constexpr int kAtOnce = kSiftSlack;
using LeafBytes = std::uint8_t __attribute__((vector_size(kAtOnce * sizeof(Leaf))));
using LeafHalves = std::uint16_t __attribute__((vector_size(sizeof(LeafBytes))));
using ByteOrder = std::array<std::uint8_t, sizeof(LeafBytes)>;

/// For each set of leaves as bits, the order of bytes that brings them to the front.
constexpr auto kOrders = [] {
  std::array<ByteOrder, 1 << kAtOnce> orders{};
  for (std::size_t set = 0; set < orders.size(); ++set) {
    std::size_t end = 0;
    for (std::size_t byte = 0; byte < sizeof(LeafBytes); ++byte) {
      if ((set >> byte / sizeof(Leaf) & 1) != 0) orders[set][end++] = static_cast<std::uint8_t>(byte);
    }
  }
  return orders;
}();

/// Writes all of a vector, and returns the end of the leaves in the set.
Leaf* append(LeafBytes leaves, unsigned set, Leaf* end) {
  const auto order = std::bit_cast<LeafBytes>(kOrders[set]);
#ifdef __clang__
  leaves = __builtin_shufflevector(leaves, order);
#else
  leaves = __builtin_shuffle(leaves, order);
#endif
  std::memcpy(end, &leaves, sizeof leaves);
  return end + std::popcount(set);
}

}  // namespace

Sifted sift(std::span<Leaf> leaves, const std::uint8_t* flags, int step, Leaf* chosen) {
  Sifted ends{};
  runtime::vectorised([=, &ends] {
    constexpr unsigned kAll = (1 << kAtOnce) - 1;
    constexpr int kBatch = 16;  // whose outcomes are read before the first store; see runtime/batches.hpp
    const auto along = static_cast<std::uint16_t>(step);
    const LeafHalves steps{along, 0, along, 0, along, 0, along, 0};
    Sifted sifted{chosen, leaves.data()};
    const auto outcomes = [=](const Leaf* some, std::ptrdiff_t count) {
      unsigned bits = 0;
#pragma GCC unroll 16
      for (std::ptrdiff_t k = count - 1; k >= 0; --k)
        bits = 2 * bits + flags[step + std::ptrdiff_t{some[k].place}];
      return bits;
    };
    const auto sift_vector = [&](const Leaf* some, unsigned ones, unsigned zeros) {
      LeafHalves four;
      std::memcpy(&four, some, sizeof four);
      sifted.chosen = append(std::bit_cast<LeafBytes>(four + steps), ones, sifted.chosen);
      sifted.others = append(std::bit_cast<LeafBytes>(four), zeros, sifted.others);
    };
    const Leaf* next = leaves.data();
    const Leaf* const end = next + leaves.size();
    for (; end - next >= kBatch; next += kBatch) {
      const unsigned ones = outcomes(next, kBatch);
#pragma GCC unroll 4
      for (int k = 0; k < kBatch; k += kAtOnce) sift_vector(next + k, ones >> k & kAll, ~ones >> k & kAll);
    }
    const unsigned ones = outcomes(next, end - next);
    const unsigned zeros = ones ^ ((1U << (end - next)) - 1);
    for (int k = 0; k < end - next; k += kAtOnce) sift_vector(next + k, ones >> k & kAll, zeros >> k & kAll);
    ends = sifted;
  });
  return ends;
}

}  // namespace tvdenoise::mesh
