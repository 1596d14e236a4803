#include "imaging/sources/image_source.hpp"

#include <opencv2/core.hpp>

namespace tvdenoise::imaging {

bool is_usable_crop(const PlaneSource& source, cv::Rect crop) {
  constexpr int kPixelsPerHole = 4;
  const cv::Mat holes = source.holes(crop);
  if (!holes.empty() && kPixelsPerHole * cv::countNonZero(holes) > crop.area()) return false;
  return std::ranges::any_of(source.read(crop), [](const cv::Mat& plane) {
    double least = 0, most = 0;
    cv::minMaxLoc(plane, &least, &most);
    return least < most;
  });
}

ImageSource::ImageSource(ImagePlanes planes, const Options& options)
    : planes_(std::move(planes)), options_(options) {
  grid = {{1, planes_.size().height, planes_.size().width}};
  channels = planes_.image_channels();
  scale = {planes_.low(), planes_.span()};
  range = planes_.range();
}

ResolvedNoise ImageSource::measure_noise(Settings& settings) {
  ResolvedNoise noise = resolve_noise(planes_, scale, channels, options_, settings);
  model_ = noise.model;
  noise_varies = model_.varies();
  return noise;
}

Excerpt ImageSource::read_region(cv::Rect region) const {
  const cv::Rect wider = planes_.with_margin(region, noise_varies ? kNoiseModelReach : 0);
  Excerpt excerpt{planes_.read(wider)};
  if (!noise_varies) return excerpt;
  excerpt.noise = model_.relative_sigma(excerpt.data.front(), wider.tl())(region - wider.tl());
  for (cv::Mat& plane : excerpt.data) plane = plane(region - wider.tl());
  return excerpt;
}

std::vector<Crop> ImageSource::crops(const Zyx& size, int count, const Reporter& /*report*/) const {
  std::vector<cv::Rect> places = SquareGrid(planes_.size(), size[2], count).squares;
  std::erase_if(places, [&](cv::Rect place) { return !is_usable_crop(planes_, place); });
  std::vector<Crop> found(places.size());
  runtime::parallel_for(static_cast<int>(places.size()), [&](int k) {
    found[k] = {read_region(places[k])};
    found[k].holes = planes_.holes(places[k]);
    found[k].own_noise = model_.relative_sigma(found[k].data.front(), places[k].tl(), true);
  });
  return found;
}

std::vector<Excerpt> ImageSource::read_boxes(const std::vector<Box>& boxes) const {
  std::vector<Excerpt> found;
  for (const Box& box : boxes)
    found.emplace_back(read_region(box.in_plane())).holes = planes_.holes(box.in_plane());
  return found;
}

StageNeeds ImageSource::needs() const {
  const int reach = noise_varies ? kNoiseModelReach : 0;
  return {.above = reach,
          .below = reach,
          .cost = noise_varies ? 0.2 : 0.1,
          .bytes_per_sample = 4.0 * count() + (noise_varies ? 4 : 0) + (range.has_hidden ? 1 : 0),
          .period = noise_varies ? kNoiseBlockSide : 1};
}

Excerpt ImageSource::read(const Strip& strip, const Reporter& /*report*/) {
  const cv::Rect region(0, strip.top, grid.size[2], strip.bottom - strip.top);
  Excerpt excerpt = read_region(region);
  if (!options_.fill || has_blur(options_)) excerpt.holes = planes_.holes(region);
  return excerpt;
}

WrittenChange ImageSource::write(Planes& result, int top, const Reporter& /*report*/) {
  return planes_.write(result, top, output);
}

}  // namespace tvdenoise::imaging
