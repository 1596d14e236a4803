#include "imaging/priors/mesh_record.hpp"

namespace tvdenoise::imaging {

MeshRecord::MeshRecord(cv::Size image_size, const solvers::Model& model)
    : model_(model),
      vertex_numbers_(image_size.height + 1, image_size.width + 1, -1),
      values_(model.channels) {}

void MeshRecord::add(const std::array<cv::Point, 3>& corners, const std::array<int, 3>& sides,
                     const fem::SideField& values, float indicator) {
  auto& triangle = mesh_.triangles.emplace_back();
  for (int corner = 0; corner < 3; ++corner) {
    int& number = vertex_numbers_(corners[corner]);
    if (number < 0) {
      number = static_cast<int>(mesh_.vertices.size());
      mesh_.vertices.emplace_back(corners[corner]);
    }
    triangle[corner] = number;
    for (int c = 0; c < model_.channels; ++c)
      values_[c].push_back(values[c][sides[corner]] / model_.channel_weight[c]);
  }
  mesh_.indicators.push_back(indicator);
}

/// From the pixel at the middle of each side.
void MeshRecord::add_trend(const Planes& trend) {
  for (std::size_t c = 0; c < trend.size(); ++c) {
    float* value = values_[c].data();
    for (const auto& corners : mesh_.triangles) {
      for (int side = 0; side < 3; ++side) {
        const cv::Point2f middle =
            (mesh_.vertices[corners[(side + 1) % 3]] + mesh_.vertices[corners[(side + 2) % 3]]) / 2;
        *value++ += trend[c].at<float>(std::min(static_cast<int>(middle.y), trend[c].rows - 1),
                                       std::min(static_cast<int>(middle.x), trend[c].cols - 1));
      }
    }
  }
}

ImageMesh MeshRecord::finish(const ImagePlanes& planes, double intensity, const Planes& trend) && {
  add_trend(trend);
  Planes rows;
  for (std::vector<float>& values : values_)
    rows.emplace_back(1, static_cast<int>(values.size()), CV_32F, values.data());
  planes.to_sample_values(rows);
  mesh_.channels = model_.channels;
  for (int side = 0; side < rows.front().cols; ++side) {
    for (const cv::Mat& row : rows) mesh_.side_values.push_back(row.at<float>(side));
  }
  for (float& indicator : mesh_.indicators) indicator *= static_cast<float>(intensity * intensity);
  return std::move(mesh_);
}

}  // namespace tvdenoise::imaging
