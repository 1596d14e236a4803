#include "fem/side_field.hpp"

#include <doctest/doctest.h>

#include "support/block_meshes.hpp"

namespace tvdenoise::fem {

TEST_CASE("the averaged pair has on each side the mean of the triangles beside it, and no flux") {
  cv::RNG random(6);
  for (int trial = 0; trial < 8; ++trial) {
    mesh::SplitMap splits(test::random_layout(random));
    test::split_at_random(splits, random);
    const mesh::BlockMesh blocks = build_block_mesh(splits);
    const std::size_t size = blocks.extent.triangles;
    runtime::Array<float> means(3 * size);
    for (float& mean : means) mean = random.uniform(0.0F, 1.0F);
    const SidePair pair = averaged_pair(blocks, means, 3);

    const test::SpeltOutMesh spelt = test::spell_out(blocks);
    float worst = 0;
    for (int t = 0; t < spelt.triangulation.triangle_count(); ++t) {
      for (int i = 0; i < 3; ++i) {
        const int beyond = spelt.triangulation.neighbour(t, i);
        const int other = spelt.position[beyond == mesh::kNoTriangle ? t : beyond];
        for (int c = 0; c < 3; ++c) {
          const float expected = (means[c * size + spelt.position[t]] + means[c * size + other]) / 2;
          worst = std::max({worst, std::abs(pair.values[c][spelt.sides[t][i]] - expected),
                            std::abs(pair.fluxes[c][spelt.sides[t][i]])});
        }
      }
    }
    CHECK(worst < 1e-6);
  }
}

}  // namespace tvdenoise::fem
