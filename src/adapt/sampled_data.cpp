#include "adapt/sampled_data.hpp"

#include <algorithm>
#include <cmath>

namespace tvdenoise::adapt {
namespace {

/// Parts along a side. Across a jump the mean is then right to a few percent, a tenth of the oscillation.
constexpr int kFewestPartsASide = 8;
/// In the whole domain, so that a first mesh of two triangles does not miss a small feature.
constexpr double kFewestDataSamples = 1 << 18;
/// A megabyte of points.
constexpr std::size_t kDataSamplesACall = 1 << 16;

/// Appends the centroids of the triangle's parts^2 congruent parts.
void add_part_centroids(const mesh::Corners& corners, int parts, std::vector<mesh::Point>& points) {
  const mesh::Point along = (corners[1] - corners[0]) / parts;
  const mesh::Point across = (corners[2] - corners[0]) / parts;
  for (int i = 0; i < parts; ++i) {
    for (int j = 0; i + j < parts; ++j) {
      points.push_back(corners[0] + (i + 1.0 / 3) * along + (j + 1.0 / 3) * across);
      if (i + j + 1 < parts) points.push_back(corners[0] + (i + 2.0 / 3) * along + (j + 2.0 / 3) * across);
    }
  }
}

void add_moments(std::span<const double> values, double area, SampledData& data) {
  // About the first value, so that a constant has exactly no oscillation.
  double mean = 0;
  double square = 0;
  for (const double value : values) {
    mean += value - values[0];
    square += (value - values[0]) * (value - values[0]);
  }
  const auto count = static_cast<double>(values.size());
  mean /= count;
  data.means.push_back(values[0] + mean);
  data.squared_oscillations.push_back(area * std::max(square / count - mean * mean, 0.0));
}

}  // namespace

SampledData sample_data(const mesh::Triangulation& mesh, const PointFunction& g) {
  double domain = 0;
  for (int t = 0; t < mesh.triangle_count(); ++t) domain += mesh.area(t);
  SampledData data;
  for (int first = 0, t = 0; first < mesh.triangle_count(); first = t) {
    std::vector<mesh::Point> points;
    std::vector<std::size_t> starts{0};
    for (; t < mesh.triangle_count() && points.size() < kDataSamplesACall; ++t) {
      const double parts = std::ceil(std::sqrt(kFewestDataSamples * (mesh.area(t) / domain)));
      add_part_centroids(mesh.corners(t),
                         parts > kFewestPartsASide ? static_cast<int>(parts) : kFewestPartsASide, points);
      starts.push_back(points.size());
    }
    const std::vector<double> values = g(points);
    for (int k = 0; first + k < t; ++k)
      add_moments(std::span(values).subspan(starts[k], starts[k + 1] - starts[k]), mesh.area(first + k),
                  data);
  }
  return data;
}

}  // namespace tvdenoise::adapt
