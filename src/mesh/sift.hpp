#pragma once

#include <cstdint>
#include <span>

#include "mesh/leaf.hpp"

namespace tvdenoise::mesh {

/// What sift() may read and write past the ends of its lists.
constexpr int kSiftSlack = 4;

struct Sifted {
  Leaf* chosen;
  Leaf* others;
};

/// Moves the leaves whose `flags[place + step]` is 1 to `chosen`, at that place, and those with 0 to the
/// front. Both keep their order. Returns the ends of both lists.
Sifted sift(std::span<Leaf> leaves, const std::uint8_t* flags, int step, Leaf* chosen);

}  // namespace tvdenoise::mesh
