#include "mesh/sift.hpp"

#include <doctest/doctest.h>

#include <random>
#include <vector>

#include "support/instruction_sets.hpp"

namespace tvdenoise::mesh {
namespace {

using PlacesAndParents = std::vector<std::pair<int, int>>;

PlacesAndParents listed(const Leaf* begin, const Leaf* end) {
  PlacesAndParents list;
  for (const Leaf leaf : std::span(begin, end)) list.emplace_back(leaf.place, leaf.parent);
  return list;
}

TEST_CASE("sifting parts a list of any length in order, and moves the chosen") {
  std::mt19937 random(1);
  std::vector<std::uint8_t> flags(100);
  for (std::uint8_t& flag : flags) flag = random() % 2;
  test::for_each_instruction_set([&](auto /*set*/) {
    for (int count = 0; count < 70; ++count) {
      const int step = count % 11 - 5;
      std::vector<Leaf> leaves(count + kSiftSlack), chosen(count + kSiftSlack);
      PlacesAndParents expected_chosen, expected_others;
      for (int k = 0; k < count; ++k) {
        const int place = 5 + static_cast<int>(random() % 90);
        leaves[k] = {static_cast<std::uint16_t>(place), static_cast<std::uint16_t>(k)};
        if (flags[place + step] == 1) expected_chosen.emplace_back(place + step, k);
        if (flags[place + step] == 0) expected_others.emplace_back(place, k);
      }
      const Sifted ends = sift(std::span(leaves).first(count), flags.data(), step, chosen.data());
      CHECK(listed(chosen.data(), ends.chosen) == expected_chosen);
      CHECK(listed(leaves.data(), ends.others) == expected_others);
    }
  });
}

}  // namespace
}  // namespace tvdenoise::mesh
