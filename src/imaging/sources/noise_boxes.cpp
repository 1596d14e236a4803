#include "imaging/sources/noise_boxes.hpp"

#include <algorithm>

namespace tvdenoise::imaging {

NoiseBoxes read_noise_boxes(const CheckedStack& stack, const VolumeSurvey& survey) {
  constexpr int kMostRuns = 3;
  constexpr int kMostBoxes = 96;
  const auto varied = static_cast<int>(survey.varied_planes.size());
  const int depth = std::min(kNoiseBlockSide, varied);
  if (depth < 2) return {};
  const int runs = std::min(varied / depth, kMostRuns);
  const int side = std::min({kNoiseBlockSide, stack.size().width, stack.size().height});
  const std::vector<cv::Rect> squares = SquareGrid(stack.size(), side, kMostBoxes / runs).squares;
  NoiseBoxes boxes;
  for (int run = 0; run < runs; ++run) {
    const int first = (2 * run + 1) * varied / (2 * runs) - depth / 2;
    NoiseBoxes of_run(squares.size());
    for (cv::Mat& box : of_run) box.create(std::vector{depth, side, side}, CV_32F);
    for (int z = 0; z < depth; ++z) {
      const CheckedPlane plane = stack.read(survey.varied_planes[std::min(first, varied - depth) + z]);
      const ImagePlanes source = survey.planes_of(plane);
      for (std::size_t k = 0; k < squares.size(); ++k) {
        if (const cv::Mat holes = source.holes(squares[k]); !holes.empty() && cv::countNonZero(holes) > side)
          of_run[k].release();
        if (!of_run[k].empty()) source.read(squares[k]).front().copyTo(plane_of(of_run[k], z));
      }
    }
    std::ranges::copy_if(of_run, std::back_inserter(boxes), [](const cv::Mat& box) { return !box.empty(); });
  }
  return boxes;
}

}  // namespace tvdenoise::imaging
