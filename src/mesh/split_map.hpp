#pragma once

#include <cstdint>
#include <opencv2/core/mat.hpp>
#include <vector>

#include "mesh/block_layout.hpp"

namespace tvdenoise::mesh {

/// An image mesh as the set of its vertices. Each pixel corner is the middle of the hypotenuse of just one
/// pair of triangles, and is a vertex if they are split. The mesh conforms if, with each vertex, it has the
/// apexes of that pair.
class SplitMap {
 public:
  /// Asks for sides along the rectangle's border. `seam`, if not empty, fixes the vertices
  /// along the top, which must then be the top of a band: it is the row() of the mesh above.
  explicit SplitMap(const BlockLayout& layout, std::vector<std::uint8_t> seam = {});

  [[nodiscard]] const BlockLayout& layout() const { return layout_; }

  /// Whether the node, which must be above the finest level, is split in the block with that origin.
  [[nodiscard]] bool splits(cv::Point origin, const NodeShape& shape) const {
    return flags_.at<std::uint8_t>(vertex_of(origin, shape)) != 0;
  }
  void split(cv::Point origin, const NodeShape& shape) {
    flags_.at<std::uint8_t>(vertex_of(origin, shape)) = 1;
  }

  /// Asks for the finest triangles at the non-zero pixels of a CV_8U mask of the rectangle.
  void split_at_pixels(const cv::Mat& mask);

  /// Makes the mesh conform after splits: adds what they need, and drops those that the seam forbids.
  void close();

  /// Keeps the vertices on a grid of the given spacing, a power of two, and those of the border and the seam.
  [[nodiscard]] SplitMap coarsened(int spacing) const;

  /// The vertices along the top of a band.
  [[nodiscard]] std::vector<std::uint8_t> row(int band) const;

 private:
  [[nodiscard]] cv::Point vertex_of(cv::Point origin, const NodeShape& shape) const {
    return origin + layout_.shift + cv::Point(shape.base_middle().x >> 1, shape.base_middle().y >> 1);
  }

  BlockLayout layout_;
  std::vector<std::uint8_t> seam_;
  cv::Mat storage_;  // with a margin, so that apexes beyond the outer blocks need no test
  cv::Mat flags_;
};

}  // namespace tvdenoise::mesh
