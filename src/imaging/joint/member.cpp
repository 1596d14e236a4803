#include "imaging/joint/member.hpp"

#include <cmath>

namespace tvdenoise::imaging::joint {

cv::Mat binned(const cv::Mat& picture, int side) {
  if (side == 1) return picture;
  cv::Mat bins = runtime::make_plane({(picture.cols + side - 1) / side, (picture.rows + side - 1) / side});
  runtime::parallel_rows(bins.rows, picture.cols, [&](int begin, int end) {
    std::vector<float> columns;
    for (int y = begin; y < end; ++y) {
      const int rows = std::min(side, picture.rows - y * side);
      columns.assign(static_cast<std::size_t>(bins.cols) * side, 0);
      for (int row = 0; row < rows; ++row) {
        const auto* from = picture.ptr<float>(y * side + row);
#pragma omp simd
        for (int x = 0; x < picture.cols; ++x) columns[x] += from[x];
      }
      auto* to = bins.ptr<float>(y);
      const float scale = 1 / std::sqrt(static_cast<float>(rows * side));
      for (int x = 0; x < bins.cols; ++x) {
        float sum = 0;
        for (int k = 0; k < side; ++k) sum += columns[x * side + k];
        to[x] = scale * sum;
      }
      const int last_columns = picture.cols - (bins.cols - 1) * side;
      to[bins.cols - 1] *= std::sqrt(static_cast<float>(side) / static_cast<float>(last_columns));
    }
  });
  return bins;
}

}  // namespace tvdenoise::imaging::joint
