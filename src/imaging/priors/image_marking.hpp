#pragma once

#include <cstdint>

#include "fem/oscillation_tree.hpp"
#include "imaging/priors/meshed_region.hpp"
#include "imaging/priors/parameters.hpp"

namespace tvdenoise::imaging {

/// What the estimator knows of a region's pixels.
struct ImageDetail {
  Planes planes;  ///< What stands out from the noise. Without them the indicators have no data term.
  cv::Mat noise;  ///< See SolveLayers.
};

struct Marked {
  runtime::Array<std::uint8_t> flags;  ///< By triangle, for those that can be split.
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
  ImageMarking(const mesh::BlockLayout& layout, const ImageDetail& detail, const Parameters& parameters);

  /// 0 for the other triangles, and for padding.
  [[nodiscard]] runtime::Array<float> indicators(const MeshedRegion& region, Triangles wanted) const;
  [[nodiscard]] Marked mark(const mesh::BlockMesh& mesh, const runtime::Array<float>& indicators) const;
  static void split(const mesh::BlockMesh& mesh, const Marked& marked, mesh::SplitMap& splits);
  /// Splits all triangles, present or not, that the data term alone marks. That is known without a solve, so
  /// they need not wait for their round.
  void split_at_detail(const mesh::BlockMesh& mesh, mesh::SplitMap& splits) const;

 private:
  void flag_large(const mesh::BlockMesh& mesh, int tile, const mesh::Run& run, const float* indicators,
                  std::uint8_t* flags) const;

  cv::Mat noise_;
  std::vector<fem::OscillationTree> trees_;  // by tile
  float threshold_;
};

}  // namespace tvdenoise::imaging
