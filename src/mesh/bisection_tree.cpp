#include "mesh/bisection_tree.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/lasting.hpp"

namespace tvdenoise::mesh {
namespace {

/// The pixels that a triangle covers wholly, and those whose centre a diagonal side runs through.
std::vector<PixelPart> covered_parts(const Shape& shape) {
  const cv::Point2f height = cv::Point2f(shape.height) / 2;
  const cv::Point2f half_base = cv::Point2f(shape.half_base()) / 2;
  const float per_square = 1 / height.dot(height);
  // Each is 1 along its own side, and greater beyond it. At a pixel's centre they are exact.
  const auto basis_at = [&](cv::Point2f point) {
    const float along = point.dot(height) * per_square - 1;
    const float sideways = point.dot(half_base) * per_square;
    return std::array{1 + 2 * along, sideways - along, -sideways - along};
  };
  const auto [first, left, right] = shape.corners();
  const cv::Point least(std::min({0, left.x, right.x}) / 2, std::min({0, left.y, right.y}) / 2);
  const cv::Point most(std::max({0, left.x, right.x}) / 2, std::max({0, left.y, right.y}) / 2);
  std::vector<PixelPart> parts;
  parts.reserve(static_cast<std::size_t>(shape.area() + shape.leg) + 1);  // the halves count as whole
  for (int y = least.y; y < most.y; ++y) {
    for (int x = least.x; x < most.x; ++x) {
      const cv::Point2f centre = cv::Point2f(cv::Point(x, y)) + cv::Point2f(0.5F, 0.5F);
      const std::array basis = basis_at(centre);
      const auto nearest_side = static_cast<int>(std::ranges::max_element(basis) - basis.begin());
      if (basis[nearest_side] < 1) parts.push_back({{x, y}, 1, basis});
      if (basis[nearest_side] != 1) continue;
      const cv::Point2f outward = shape.normal(nearest_side);
      const std::array half = basis_at(centre - outward / (6 * std::abs(outward.x)));
      parts.push_back({{x, y}, 0.5F, {half[0] / 2, half[1] / 2, half[2] / 2}});
    }
  }
  return parts;
}

struct ShapeTable : std::array<Shape, kShapes> {
  ShapeTable() {
    for (int number = 0; number < kShapes; ++number) {
      Shape& shape = (*this)[number];
      if (number < kTurns) {
        shape.height = number == 0 ? cv::Point(kBlockSide, 0) : (*this)[number - 1].half_base();
      } else {
        const Shape& parent = (*this)[number - kTurns];
        shape.height = parent.middle(1) - parent.height;
      }
      shape.leg = std::sqrt(2 * shape.area());
      shape.parts = covered_parts(shape);
    }
  }
};

}  // namespace

const std::array<Shape, kShapes>& shapes() {
  return runtime::lasting<ShapeTable>();
}

}  // namespace tvdenoise::mesh
