#include "imaging/noise/noise_model.hpp"

#include <cmath>
#include <opencv2/core.hpp>

#include "imaging/noise/brightness_curve.hpp"
#include "imaging/planes/sample_rows.hpp"
#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr int kCurveSteps = 256;
constexpr double kNoBlur = 0.1;
/// The solver is tuned for weights of about 1. What lies beyond these is rare, and is then smoothed too
/// little or by a negligible amount.
constexpr float kLeastRelativeSigma = 0.003F;
constexpr float kMostRelativeSigma = 10;

/// Cells whose variances differ by this factor have a step between them, such as the seam of two tiles.
constexpr float kFieldStep = 2;
/// Some 25 independent twists: enough to tell the two sides of a step apart.
constexpr double kTwistBlur = 2;
static_assert(blur_reach(kTwistBlur) < kNoiseModelReach);

/// Where a pixel lies among the centres of a row of cells.
inline float place_among_cells(int pixel, float cells_per_pixel, int cells) {
  const float place = (static_cast<float>(pixel) + 0.5F) * cells_per_pixel - 0.5F;
  return std::min(std::max(place, 0.0F), static_cast<float>(cells - 1));
}

/// The table has an entry past the last place.
inline float look_up(const float* table, float place) {
  const auto index = static_cast<int>(place);
  return table[index] + (place - static_cast<float>(index)) * (table[index + 1] - table[index]);
}

/// The variance of the finest detail round each pixel, times `factor`.
cv::Mat local_fine_variance(const cv::Mat& plane, double factor) {
  cv::Mat twists = runtime::make_plane(plane.size());
  runtime::parallel_rows(plane.rows, plane.cols, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      const auto* upper = plane.ptr<float>(std::max(y - 1, 0));
      const auto* lower = plane.ptr<float>(y);
      auto* squares = twists.ptr<float>(y);
      squares[0] = 0;
      for (int x = 1; x < plane.cols; ++x) {
        const float twist = (lower[x] - lower[x - 1]) - (upper[x] - upper[x - 1]);
        squares[x] = twist * twist / 4;
      }
    }
  });
  return blurred(twists, kTwistBlur, factor);
}

}  // namespace

void NoiseModel::set_curve(const std::vector<std::array<double, 2>>& variances, int channels,
                           const NoiseShape& shape) {
  brightness_blur_ = std::lerp(kBrightnessBlur, kBrightnessBlurIfProcessed, processed_share(shape));
  brightness_per_luma_ = 1 / std::sqrt(channels);
  curve_.resize(kCurveSteps + 2);
  for (int k = 0; k < std::ssize(curve_); ++k)
    curve_[k] =
        static_cast<float>(std::min(interpolate(variances, std::pow(1.0 * k / kCurveSteps, 2)), 1e12));
}

void NoiseModel::set_field(const cv::Mat_<float>& variances, cv::Size2d cell_size, double fine_variance) {
  field_ = variances;
  cell_size_ = cell_size;
  fine_variance_ = fine_variance;
  ceiling_ = cv::Mat_<float>(field_.size(), 0.0F);
  for (int y = 0; y < field_.rows; ++y) {
    for (int x = 0; x < field_.cols; ++x) {
      const cv::Rect around = cv::Rect(x - 1, y - 1, 3, 3) & cv::Rect({}, field_.size());
      const auto highest = static_cast<float>(cv::norm(field_(around), cv::NORM_INF));
      ceiling_(y, x) = highest > kFieldStep * field_(y, x) ? highest : field_(y, x);
    }
  }
  if (!(fine_variance > 0) || cv::norm(ceiling_, field_) == 0) ceiling_ = cv::Mat_<float>();
}

void NoiseModel::set_map(const cv::Mat& map, std::vector<int> channels, double reference) {
  map_ = map;
  map_channels_ = map.channels() == 1 ? std::vector{0} : std::move(channels);
  map_reference_ = reference;
}

// Here and below, std::max has the bound first: a NaN then becomes the bound, and never an index or a weight.
void NoiseModel::apply_curve(float* row, int length) const {
  runtime::vectorised([=, table = curve_.data()] {
#pragma omp simd
    for (int x = 0; x < length; ++x)
      row[x] = look_up(table, kCurveSteps * std::sqrt(std::min(std::max(0.0F, row[x]), 1.0F)));
  });
}

void NoiseModel::apply_field(const cv::Mat_<float>& field, float* row, cv::Point start, int length) const {
  const float down = place_among_cells(start.y, static_cast<float>(1 / cell_size_.height), field.rows);
  const auto above = static_cast<int>(down);
  std::vector<float> cells(field.cols + 1);
  for (int x = 0; x < field.cols; ++x)
    cells[x] =
        std::lerp(field(above, x), field(std::min(above + 1, field.rows - 1), x), down - std::floor(down));
  runtime::vectorised(
      [=, table = cells.data(), count = field.cols, scale = static_cast<float>(1 / cell_size_.width)] {
#pragma omp simd
        for (int x = 0; x < length; ++x)
          row[x] *= look_up(table, place_among_cells(start.x + x, scale, count));
      });
}

void NoiseModel::read_map(float* row, cv::Point start, int length) const {
  std::vector<float> sigmas(length);
  std::fill_n(row, length, 0.0F);
  const float scale = kMostRelativeSigma * kMostRelativeSigma / static_cast<float>(map_channels_.size());
  for (const int channel : map_channels_) {
    read_samples({map_, channel}, {start.x, start.y, length, 1}, {0, kMostRelativeSigma * map_reference_},
                 sigmas.data());
    for (int x = 0; x < length; ++x) row[x] += std::isnan(sigmas[x]) ? 0 : scale * sigmas[x] * sigmas[x];
  }
}

cv::Mat NoiseModel::relative_sigma(const cv::Mat& luma, cv::Point origin, bool own_brightness) const {
  if (!varies()) return {};
  cv::Mat relative = curve_.empty()
                         ? runtime::make_plane(luma.size())
                         : blurred(luma, own_brightness ? kNoBlur : brightness_blur_, brightness_per_luma_);
  const cv::Mat seen = ceiling_.empty() ? cv::Mat() : local_fine_variance(luma, 1 / fine_variance_);
  runtime::parallel_rows(luma.rows, luma.cols, [&](int begin, int end) {
    std::vector<float> most;
    for (int y = begin; y < end; ++y) {
      auto* row = relative.ptr<float>(y);
      if (!map_.empty()) {
        read_map(row, origin + cv::Point(0, y), luma.cols);
      } else if (!curve_.empty()) {
        apply_curve(row, luma.cols);
      } else {
        std::fill_n(row, luma.cols, 1.0F);
      }
      if (!seen.empty()) {
        most.assign(row, row + luma.cols);
        apply_field(ceiling_, most.data(), origin + cv::Point(0, y), luma.cols);
      }
      if (!field_.empty()) apply_field(field_, row, origin + cv::Point(0, y), luma.cols);
      // The cells blur a step, which would leave noise on its noisy side. The pixels say where it lies.
      for (int x = 0; x < std::ssize(most); ++x)
        row[x] = std::max(row[x], std::min(seen.at<float>(y, x), most[x]));
      runtime::vectorised([row, length = luma.cols] {
#pragma omp simd
        for (int x = 0; x < length; ++x)
          row[x] = std::min(std::max(kLeastRelativeSigma, std::sqrt(row[x])), kMostRelativeSigma);
      });
    }
  });
  return relative;
}

}  // namespace tvdenoise::imaging
