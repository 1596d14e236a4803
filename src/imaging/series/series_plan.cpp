#include "imaging/series/series_plan.hpp"

#include <algorithm>
#include <map>
#include <opencv2/core.hpp>

namespace tvdenoise::imaging {
namespace {

std::vector<SeriesPart> split_into_parts(SeriesPart planes, const std::vector<PlanePlace>& places,
                                         bool volume) {
  std::ranges::stable_sort(planes, {}, [&](std::size_t i) { return std::pair(places[i].time, places[i].z); });
  const bool has_depth =
      std::ranges::any_of(planes, [&](std::size_t i) { return places[i].z != places[planes[0]].z; });
  std::vector<SeriesPart> parts;
  for (const std::size_t plane : planes) {
    if (parts.empty() || !volume || (has_depth && places[plane].time != places[parts.back()[0]].time))
      parts.emplace_back();
    parts.back().push_back(plane);
  }
  if (volume && std::ranges::count(parts, 1U, &SeriesPart::size) > 0) {
    throw InvalidOption("volume", std::string("needs a stack of slices, but the input has a single plane") +
                                      (places.size() > 1 ? " in a channel or time point" : ""));
  }
  return parts;
}

/// Joins the frames of each channel; without time, the channels; and without those, the planes.
std::vector<SeriesChannel> joined(const std::vector<SeriesChannel>& channels,
                                  const std::vector<PlanePlace>& places) {
  std::vector<SeriesChannel> all;
  std::map<int, std::size_t> joined_scenes;
  for (const SeriesChannel& channel : channels) {
    const Options& options = channel.options;
    const auto place_of = [&](const SeriesPart& part) { return places[part[0]]; };
    const int scene = place_of(channel.parts[0]).scene;
    const auto in_scene = [&](const SeriesChannel& other) { return place_of(other.parts[0]).scene == scene; };
    const auto has_time = [&](const SeriesChannel& other) {
      return place_of(other.parts[0]).time != place_of(other.parts.back()).time;
    };
    const bool frames = std::ranges::any_of(
        channels, [&](const SeriesChannel& other) { return in_scene(other) && has_time(other); });
    const bool across = !frames && !options.merge && std::ranges::count_if(channels, in_scene) > 1;

    const std::size_t index =
        across ? joined_scenes.try_emplace(scene, all.size()).first->second : all.size();
    const char* members = across ? "channels" : options.volume ? "volumes" : frames ? "frames" : "planes";
    if (index == all.size())
      all.push_back({options, {}, {members, static_cast<int>(channel.parts[0].size())}});
    SeriesChannel& target = all[index];
    std::map<int, std::size_t> part_at_depth;
    for (std::size_t p = 0; p < target.parts.size(); ++p)
      part_at_depth[options.volume ? 0 : place_of(target.parts[p]).z] = p;
    for (const SeriesPart& part : channel.parts) {
      if (std::ssize(part) != target.joining.depth)
        throw InvalidOption("joint", "needs volumes with the same number of planes");
      const int z = options.volume || !(frames || across) ? 0 : place_of(part).z;
      const std::size_t p = part_at_depth.try_emplace(z, target.parts.size()).first->second;
      if (p == target.parts.size()) target.parts.emplace_back();
      target.parts[p].insert(target.parts[p].end(), part.begin(), part.end());
    }
  }
  return all;
}

/// The means of a grid of blocks, in which little noise is left.
cv::Mat block_means(const cv::Mat& plane) {
  constexpr int kBlocks = 8;
  cv::Mat means(std::min(kBlocks, plane.rows), std::min(kBlocks, plane.cols), CV_32F);
  for (int y = 0; y < means.rows; ++y) {
    for (int x = 0; x < means.cols; ++x) {
      cv::Mat block;
      plane({y * plane.rows / means.rows, (y + 1) * plane.rows / means.rows},
            {x * plane.cols / means.cols, (x + 1) * plane.cols / means.cols})
          .convertTo(block, CV_32F);
      cv::patchNaNs(block);
      means.at<float>(y, x) = static_cast<float>(cv::mean(block.reshape(1))[0]);
    }
  }
  return means;
}

}  // namespace

std::vector<SeriesChannel> plan_series(const Series& series, const Options& options) {
  if (series.places.empty()) throw Error("the series has no planes");
  std::map<std::pair<int, int>, SeriesPart> by_name;
  for (std::size_t i = 0; i < series.places.size(); ++i)
    by_name[{series.places[i].scene, series.places[i].channel}].push_back(i);
  std::map<std::size_t, SeriesPart> by_first_plane;
  for (const auto& [name, planes] : by_name) by_first_plane[planes[0]] = planes;

  std::vector<SeriesChannel> channels;
  for (const auto& [first, planes] : by_first_plane) {
    Options own = options;
    if (series.adjust) series.adjust(first, own);
    channels.push_back({own, split_into_parts(planes, series.places, own.volume)});
  }
  return options.joint || options.merge ? joined(channels, series.places) : channels;
}

int channels_in_turn(const Stack& stack) {
  constexpr std::size_t kMostChannels = 5;
  // In a volume, planes that are further apart differ at least as much; noise alone stays well within this.
  constexpr double kTellingRatio = 3;
  const std::size_t count = std::min(stack.planes, 2 * kMostChannels);
  std::vector<cv::Mat> means;
  for (std::size_t i = 0; i < count; ++i)
    means.push_back(block_means(stack.read((stack.planes - count) / 2 + i).image));
  const auto difference = [&](std::size_t step) {
    double sum = 0;
    for (std::size_t i = step; i < count; ++i) sum += cv::norm(means[i], means[i - step], cv::NORM_L2SQR);
    return sum / static_cast<double>(count - step);
  };
  for (std::size_t step = 2; 2 * step <= count; ++step) {
    if (kTellingRatio * difference(step) < difference(1)) return static_cast<int>(step);
  }
  return 1;
}

}  // namespace tvdenoise::imaging
