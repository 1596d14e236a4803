#pragma once

#include <span>
#include <utility>

#include "mesh/block_mesh.hpp"
#include "runtime/batches.hpp"

namespace tvdenoise::mesh {

/// Moves the leaves for which `test` gives 1 to `chosen`, and the others to the front. Returns the ends of
/// both.
template <class Test>
std::pair<Leaf*, Leaf*> sift(std::span<Leaf> leaves, Leaf* chosen, Test test) {
  Leaf* others = leaves.data();
  runtime::for_each_outcome(
      std::ssize(leaves), [&](std::ptrdiff_t k) { return test(leaves[k]); },
      [&](std::ptrdiff_t k) { *chosen++ = leaves[k]; }, [&](std::ptrdiff_t k) { *others++ = leaves[k]; });
  return {chosen, others};
}

}  // namespace tvdenoise::mesh
