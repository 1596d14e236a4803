#pragma once

#include <cstdint>

#include "imaging/meshes/meshed_region.hpp"
#include "imaging/settings/parameters.hpp"

namespace tvdenoise::imaging {

/// What the estimator knows of a region's pixels.
struct ImageDetail {
  Planes planes;  ///< What stands out from the noise. Without them the indicators have no data term.
  cv::Mat noise;  ///< See SolveLayers.
};

struct Marked {
  runtime::Array<std::uint8_t> flags;  ///< By triangle.
  std::size_t count = 0;

  [[nodiscard]] bool empty() const { return count == 0; }
};

enum class Triangles { all, splittable };

/// Estimates, marks and splits the triangles of an image.
///
/// Marking is by a threshold, not by bulk: the noise sets the error that is worth resolving, and a local rule
/// gives nearly the same mesh however the image is cut into strips.
class ImageMarking {
 public:
  ImageMarking(const ImageDetail& detail, const Parameters& parameters);

  /// 0 for the other triangles, and for padding.
  [[nodiscard]] runtime::Array<float> indicators(const MeshedRegion& region, Triangles wanted) const;
  [[nodiscard]] Marked mark(const mesh::BlockMesh& mesh, const runtime::Array<float>& indicators) const;
  /// Splits the marked triangles, and their children while the data term alone marks them: that is known
  /// without a solve, so they need not wait a round.
  void split(const mesh::BlockMesh& mesh, const Marked& marked, mesh::SplitMap& splits) const;

 private:
  /// Triangles of one shape in one tile.
  struct Group {
    cv::Point origin;
    int shape;
    std::span<const mesh::Leaf> leaves;
  };

  void flag_large(const Group& group, const float* indicators, std::uint8_t* flags) const;
  void split_tile(const mesh::BlockMesh& mesh, int tile, const Marked& marked, mesh::SplitMap& splits) const;

  const ImageDetail& detail_;
  std::vector<float> plane_factors_;
  float threshold_;
};

}  // namespace tvdenoise::imaging
