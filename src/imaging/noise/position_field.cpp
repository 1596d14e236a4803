#include "imaging/noise/position_field.hpp"

#include <cfloat>

#include "imaging/planes/quantile.hpp"

namespace tvdenoise::imaging {
namespace {

/// The price of a step along one side of a block, where the better readings weigh 1. One of them cannot pay
/// for its four sides; four can for eight.
constexpr float kStepPrice = 0.35F;
/// Smaller steps are priced by their square, which spreads them into slopes.
constexpr float kSlopeSpread = 0.3F;
constexpr double kWorseReadings = 0.75;
/// The sweeps start from the levels of groups with so many cells along each side.
constexpr int kGroupSide = 4;
constexpr int kFieldSweeps = 16;
constexpr float kOverRelaxation = 1.6F;

cv::Mat_<float> levels_of_groups(const Readings& readings, cv::Size cells, float caution) {
  const int across = (cells.width + kGroupSide - 1) / kGroupSide;
  const auto group_of = [&](int cell) {
    return cell / cells.width / kGroupSide * across + cell % cells.width / kGroupSide;
  };
  std::vector<Readings> groups(group_of(cells.area() - 1) + 1);
  for (const Reading& reading : readings) groups[group_of(reading.cell)].push_back(reading);
  std::vector<float> starts;
  starts.reserve(groups.size());
  for (const Readings& group : groups) starts.push_back(fit_level(group, caution));
  cv::Mat_<float> levels(cells);
  for (int cell = 0; cell < cells.area(); ++cell) levels(cell) = starts[group_of(cell)];
  return levels;
}

}  // namespace

cv::Mat_<float> fit_position_field(const Readings& readings, const BlockSample& sample) {
  const cv::Size cells = sample.grid.cells;
  std::vector<Reading> of_cell(cells.area());
  std::vector<float> weights;
  for (const Reading& reading : readings) weights.push_back((of_cell[reading.cell] = reading).weight);
  const float price = kStepPrice * quantile(weights, kWorseReadings) * std::sqrt(sample.overlap());
  cv::Mat_<float> levels = levels_of_groups(readings, cells, price);

  // Gauss-Seidel on the reweighted least-squares problem, in the order of a chessboard's colours.
  for (int sweep = 0; sweep < 2 * kFieldSweeps; ++sweep) {
    for (int y = 0; y < cells.height; ++y) {
      for (int x = (y + sweep) % 2; x < cells.width; x += 2) {
        float& level = levels(y, x);
        float force = 0;
        float stiffness = FLT_MIN;
        const auto attract = [&](float target, float strength, float spread) {
          const float weight = strength * huber_weight(target - level, spread);
          force += weight * (target - level);
          stiffness += weight;
        };
        if (y > 0) attract(levels(y - 1, x), price, kSlopeSpread);
        if (x > 0) attract(levels(y, x - 1), price, kSlopeSpread);
        if (y + 1 < cells.height) attract(levels(y + 1, x), price, kSlopeSpread);
        if (x + 1 < cells.width) attract(levels(y, x + 1), price, kSlopeSpread);
        const Reading& reading = of_cell[y * cells.width + x];
        attract(reading.level, reading.weight, kReadingSpread);
        level += kOverRelaxation * force / stiffness;
      }
    }
  }
  return levels;
}

}  // namespace tvdenoise::imaging
