#include "imaging/sources/volume_survey.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "imaging/noise/block_statistics.hpp"
#include "imaging/sources/image_checks.hpp"

namespace tvdenoise::imaging {

int VolumeSurvey::nearest_valid(int plane) const {
  if (valid_planes.empty()) return plane;
  const auto after = std::ranges::lower_bound(valid_planes, plane);
  if (after == valid_planes.begin()) return *after;
  return after != valid_planes.end() && *after - plane <= plane - after[-1] ? *after : after[-1];
}

std::vector<VolumeSurvey> survey_volume(const CheckedStack& stack,
                                        const std::vector<std::vector<int>>& groups, const Reporter& report) {
  constexpr SampleRange kNoSamples{HUGE_VAL, -HUGE_VAL};
  std::vector<VolumeSurvey> surveys;
  surveys.reserve(groups.size());
  for (const std::vector<int>& channels : groups)
    surveys.push_back({channels, {}, std::vector(channels.size(), kNoSamples), {}, {}});
  std::vector<SampleRange> spans(surveys.size(), kNoSamples);  // without the outliers that bypass the solver
  for (int z = 0; z < stack.planes(); ++z) {
    report(1.0 * z / stack.planes());
    const CheckedPlane plane = stack.read(z);
    for (std::size_t k = 0; k < surveys.size(); ++k) {
      VolumeSurvey& survey = surveys[k];
      const ImagePlanes planes(plane.image, survey.channels, plane.options,
                               spares_outliers(given_settings(stack.options(), k)));
      for (std::size_t c = 0; c < survey.ranges.size(); ++c) survey.ranges[c].include(planes.ranges()[c]);
      const SampleRange range = planes.range();
      if (range.low > range.high) continue;
      survey.valid_planes.push_back(z);
      if (range.low < range.high) survey.varied_planes.push_back(z);
      spans[k].include({planes.low(), std::min(range.high, planes.low() + planes.span())});
    }
  }
  for (std::size_t k = 0; k < surveys.size(); ++k) {
    if (surveys[k].valid_planes.empty()) continue;
    const double span = spans[k].high - spans[k].low;
    if (!std::isfinite(span)) throw Error("the samples span more than a double can hold");
    surveys[k].scale = {spans[k].low, span >= DBL_MIN ? span : 1};
  }
  return surveys;
}

PlaneMontage::PlaneMontage(const CheckedStack& stack, const VolumeSurvey& survey) {
  constexpr int kPixels = 1 << 20;  // four times what the noise's blocks cover
  constexpr int kFewestPlanes = 16;
  const cv::Size size = stack.size();
  const std::vector<int> first_only{0};
  const std::vector<int>& planes = size.area() > 1 && !survey.varied_planes.empty()
                                       ? survey.varied_planes
                                       : (survey.valid_planes.empty() ? first_only : survey.valid_planes);
  const int count = std::min(static_cast<int>(planes.size()), std::max(kFewestPlanes, kPixels / size.area()));
  const int rows =
      std::min(size.height, (kPixels / count / size.width / kNoiseBlockSide + 1) * kNoiseBlockSide);
  data_.resize(survey.channels.size());
  for (cv::Mat& channel : data_) channel = make_field({1, count * rows, size.width}, 2);
  for (int k = 0; k < count; ++k) {
    const double share = (k + 0.5) / count;
    const CheckedPlane plane =
        stack.read(planes[static_cast<int>(share * static_cast<double>(planes.size()))]);
    const ImagePlanes source = survey.planes_of(plane);
    const cv::Rect taken(0, static_cast<int>(share * (size.height - rows)), size.width, rows);
    const cv::Range place(k * rows, (k + 1) * rows);
    const Planes values = source.read(taken);
    for (std::size_t c = 0; c < values.size(); ++c) values[c].copyTo(data_[c].rowRange(place));
    if (const cv::Mat holes = source.holes(taken); !holes.empty()) {
      if (holes_.empty()) holes_ = cv::Mat::zeros(data_.front().size(), CV_8U);
      holes.copyTo(holes_.rowRange(place));
    }
    if (const cv::Mat& map = plane.options.noise_map; !map.empty()) {
      noise_map.create(data_.front().size(), CV_64FC(map.channels()));
      map(taken).convertTo(noise_map.rowRange(place), CV_64F);
    }
  }
}

Planes PlaneMontage::read(cv::Rect region) const {
  Planes views;
  for (const cv::Mat& channel : data_) views.push_back(channel(region));
  return views;
}

}  // namespace tvdenoise::imaging
