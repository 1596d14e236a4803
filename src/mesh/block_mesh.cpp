#include "mesh/block_mesh.hpp"

#include <algorithm>

namespace tvdenoise::mesh {
namespace {

struct Leaf {
  std::int32_t parent;
  Node node;
};

using LeavesByColour = std::array<runtime::Array<Leaf>, IsoscelesMesh::kColours>;

/// Splits the triangles of one block at a time, breadth first and with no branch on the outcome.
class BlockSplitter {
 public:
  BlockSplitter(const SplitMap& splits, const BlockMesh* coarser) : splits_(splits), coarser_(coarser) {}

  /// Appends the block's triangles to `band`.
  void split(int block, LeavesByColour& band) {
    int queued = 0;
    if (coarser_ != nullptr) {
      coarser_->for_each_in_block(block, [&](int t) { queue_[queued++] = {t, coarser_->node[t]}; });
    } else {
      for (Node root = kFirstRoot; root < 2 * kFirstRoot; ++root) queue_[queued++] = {0, root};
    }
    const cv::Point origin = splits_.layout().origin(block);
    int leaves = 0;
    for (int next = 0; next < queued; ++next) {
      const Leaf leaf = queue_[next];
      const NodeShape& shape = tree_.shapes[leaf.node];
      const int split =
          static_cast<int>(shape.level < kFinestLevel) & static_cast<int>(splits_.splits(origin, shape));
      queue_[queued] = {leaf.parent, static_cast<Node>(2 * leaf.node)};
      queue_[queued + 1] = {leaf.parent, static_cast<Node>(2 * leaf.node + 1)};
      queued += 2 * split;
      queue_[leaves] = leaf;
      leaves += 1 - split;
    }

    const cv::Rect pixels = splits_.layout().pixels(block) - origin;
    const bool whole = pixels.area() == kBlockSide * kBlockSide;
    for (int i = 0; i < leaves; ++i) {
      const NodeShape& shape = tree_.shapes[queue_[i].node];
      const cv::Point2f inner = (cv::Point2f(shape.apex()) + cv::Point2f(shape.height()) / 2) / 2;
      if (whole || cv::Rect2f(pixels).contains(inner)) band[shape.colour].push_back(queue_[i]);
    }
  }

 private:
  const BisectionTree& tree_ = bisection_tree();
  const SplitMap& splits_;
  const BlockMesh* coarser_;
  std::array<Leaf, kNodeEnd> queue_;
};

/// Fills in everything but the neighbours.
void place_leaves(const SplitMap& splits, const BlockMesh* coarser, BlockMesh& mesh) {
  const int columns = mesh.layout.columns();
  std::vector<LeavesByColour> bands(mesh.layout.bands());
  runtime::parallel_for(mesh.layout.bands(), [&](int band) {
    BlockSplitter splitter(splits, coarser);
    for (int block = band * columns; block < (band + 1) * columns; ++block) {
      auto& ranges = mesh.ranges[block];
      for (int c = 0; c < BlockMesh::kColours; ++c) ranges[c].begin = static_cast<int>(bands[band][c].size());
      splitter.split(block, bands[band]);
      for (int c = 0; c < BlockMesh::kColours; ++c) ranges[c].end = static_cast<int>(bands[band][c].size());
    }
  });

  std::vector<std::array<int, BlockMesh::kColours>> starts(bands.size());
  int size = 0;
  for (int colour = 0; colour < BlockMesh::kColours; ++colour) {
    for (std::size_t band = 0; band < bands.size(); ++band) {
      starts[band][colour] = size;
      size += BlockMesh::aligned(static_cast<int>(bands[band][colour].size()));
    }
    mesh.colour_begin[colour + 1] = size;
  }
  mesh.node.resize(size);
  mesh.parent.resize(size);
  mesh.leg.resize(size);
  mesh.across.resize(3 * static_cast<std::size_t>(size));

  const BisectionTree& tree = bisection_tree();
  runtime::parallel_for(mesh.layout.bands(), [&](int band) {
    for (int colour = 0; colour < BlockMesh::kColours; ++colour) {
      int t = starts[band][colour];
      for (int block = band * columns; block < (band + 1) * columns; ++block) {
        mesh.ranges[block][colour].begin += t;
        mesh.ranges[block][colour].end += t;
      }
      for (const Leaf leaf : bands[band][colour]) {
        mesh.node[t] = leaf.node;
        mesh.parent[t] = leaf.parent;
        mesh.leg[t++] = tree.legs[tree.shapes[leaf.node].level];
      }
      for (; t % BlockMesh::kAlignment != 0; ++t) {
        mesh.node[t] = 0;
        mesh.parent[t] = 0;
        mesh.leg[t] = 0;
        for (int side = 0; side < 3; ++side) mesh.across[mesh.slot(t, side)] = mesh.slot(t, side);
      }
    }
  });
}

/// A side is known by its middle, a point of the half-pixel grid. Within a block, its two triangles leave the
/// exclusive-or of their slots there. Sides on the rim of a block then meet through the rims' records.
void connect_neighbours(BlockMesh& mesh) {
  constexpr int kRim = 2 * kBlockSide;
  constexpr int kPitch = kRim + 1;
  enum { kLeft, kRight, kTop, kBottom, kRims };
  const BisectionTree& tree = bisection_tree();
  const int columns = mesh.layout.columns();
  runtime::Array<std::array<std::array<std::int32_t, kRim>, kRims>> rims(mesh.layout.blocks());

  // Slots are held plus one, so that 0 means none.
  mesh.for_each_block([&](int block) {
    std::array<std::int32_t, kPitch * kPitch> middles{};
    const auto for_each_side = [&](auto visit) {
      mesh.for_each_in_block(block, [&, size = mesh.size()](int t) {
        const auto points = tree.shapes[mesh.node[t]].side_middles();
        for (int side = 0; side < 3; ++side)
          visit(side * size + t, middles[points[side].y * kPitch + points[side].x]);
      });
    };
    for_each_side([](int slot, std::int32_t& middle) { middle ^= slot + 1; });
    for_each_side([across = mesh.across.data()](int slot, std::int32_t middle) {
      across[slot] = (middle ^ (slot + 1)) - 1;
    });
    for (int i = 0; i < kRim; ++i) {
      rims[block][kLeft][i] = middles[i * kPitch];
      rims[block][kRight][i] = middles[i * kPitch + kRim];
      rims[block][kTop][i] = middles[i];
      rims[block][kBottom][i] = middles[kRim * kPitch + i];
    }
  });
  mesh.for_each_block([&](int block) {
    const auto join = [&](const auto& first, const auto& second) {
      for (int i = 0; i < kRim; ++i) {
        if (first[i] == 0) continue;
        mesh.across[first[i] - 1] = second[i] - 1;
        mesh.across[second[i] - 1] = first[i] - 1;
      }
    };
    if (block % columns > 0) join(rims[block - 1][kRight], rims[block][kLeft]);
    if (block >= columns) join(rims[block - columns][kBottom], rims[block][kTop]);
  });
}

void number_boundary_sides(BlockMesh& mesh) {
  const int columns = mesh.layout.columns();
  for (int block = 0; block < mesh.layout.blocks(); ++block) {
    const bool inner = block % columns > 0 && block % columns < columns - 1 && block >= columns &&
                       block + columns < mesh.layout.blocks();
    if (inner) continue;
    mesh.for_each_in_block(block, [&](int t) {
      for (int side = 0; side < 3; ++side) {
        if (mesh.across[mesh.slot(t, side)] >= 0) continue;
        mesh.across[mesh.slot(t, side)] = 3 * mesh.size() + static_cast<int>(mesh.boundary.size());
        mesh.boundary.push_back(mesh.slot(t, side));
      }
    });
  }
}

}  // namespace

std::size_t BlockMesh::triangles_in_bands(int bands) const {
  std::size_t count = 0;
  for (int block = 0; block < bands * layout.columns(); ++block) {
    for (const Range range : ranges[block]) count += range.end - range.begin;
  }
  return count;
}

void BlockMesh::for_each_side_along(int band, int y, const std::function<void(int, int, int)>& visit) const {
  for (int block = band * layout.columns(); block < (band + 1) * layout.columns(); ++block) {
    const cv::Point origin = layout.origin(block);
    for_each_in_block(block, [&](int t) {
      const auto corners = bisection_tree().shapes[node[t]].corners();
      for (int side = 0; side < 3; ++side) {
        const cv::Point from = origin + corners[(side + 1) % 3] / 2;
        const cv::Point to = origin + corners[(side + 2) % 3] / 2;
        if (from.y == y && to.y == y) visit(slot(t, side), std::min(from.x, to.x), std::abs(to.x - from.x));
      }
    });
  }
}

BlockMesh build_block_mesh(const SplitMap& splits, const BlockMesh* coarser) {
  BlockMesh mesh;
  mesh.layout = splits.layout();
  mesh.ranges.resize(mesh.layout.blocks());
  place_leaves(splits, coarser, mesh);
  connect_neighbours(mesh);
  number_boundary_sides(mesh);
  return mesh;
}

}  // namespace tvdenoise::mesh
