#pragma once

#include <array>
#include <vector>

#include "fem/side_field.hpp"
#include "imaging/planes/image_planes.hpp"
#include "solvers/splitting/splitting.hpp"
#include "tvdenoise/denoise.hpp"

namespace tvdenoise::imaging {

/// Collects the triangles of all strips for Summary::mesh.
class MeshRecord {
 public:
  MeshRecord(cv::Size image_size, const solvers::Model& model);

  /// Adds a triangle of a solved mesh, by its corners in the image's pixels and the numbers of its sides.
  void add(const std::array<cv::Point, 3>& corners, const std::array<int, 3>& sides,
           const fem::SideField& values, float indicator);

  /// `intensity` is that of 1 in the planes. If the solve was for u less a trend, that is added.
  ImageMesh finish(const ImagePlanes& planes, double intensity, const Planes& trend) &&;

 private:
  void add_trend(const Planes& trend);

  solvers::Model model_;
  cv::Mat_<int> vertex_numbers_;
  std::vector<std::vector<float>> values_;  // by plane
  ImageMesh mesh_;
};

}  // namespace tvdenoise::imaging
