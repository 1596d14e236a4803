#include "imaging/sources/volume_source.hpp"

#include <algorithm>
#include <cmath>

#include "imaging/sources/noise_boxes.hpp"

namespace tvdenoise::imaging {
namespace {

/// Up to `count` disjoint places in a plane, scattered by the golden ratio so that they line up with nothing.
std::vector<cv::Rect> places_for_boxes(const PlaneSource& plane, cv::Size box, int count, int seed) {
  constexpr double kGoldenShare = 0.618034;
  constexpr int kMostTries = 256;
  const cv::Size size = plane.size();
  const cv::Size cells(size.width / box.width, size.height / box.height);
  const cv::Point offset(size.width % box.width / 2, size.height % box.height / 2);
  std::vector<cv::Rect> places;
  for (int k = 0; k < kMostTries && std::ssize(places) < count; ++k) {
    const auto cell = static_cast<int>(std::fmod((seed + k + 1) * kGoldenShare, 1.0) * cells.area());
    const cv::Rect place(offset + cv::Point(cell % cells.width * box.width, cell / cells.width * box.height),
                         box);
    if (std::ranges::count(places, place) == 0 && is_usable_crop(plane, place)) places.push_back(place);
  }
  return places;
}

void copy_into_plane(const Excerpt& plane, cv::Rect region, const Excerpt& volume, int z) {
  for (std::size_t c = 0; c < plane.data.size(); ++c)
    plane.data[c](region).copyTo(plane_of(volume.data[c], z));
  if (!plane.noise.empty()) plane.noise(region).copyTo(plane_of(volume.noise, z));
}

}  // namespace

VolumeSource::VolumeSource(VolumeSurvey survey, StackWindow& window)
    : survey_(std::move(survey)), window_(window) {
  grid = window.stack.grid();
  channels = survey_.channels;
  scale = survey_.scale;
  range = survey_.ranges.front();
  for (const SampleRange& of_channel : survey_.ranges) range.include(of_channel);
}

ResolvedNoise VolumeSource::measure_noise(Settings& settings) {
  const PlaneMontage montage(window_.stack, survey_);
  Options options = window_.stack.options();
  options.noise_map = montage.noise_map;
  const NoiseBoxes boxes = read_noise_boxes(window_.stack, survey_);
  ResolvedNoise noise = resolve_noise(montage, scale, channels, options, settings, boxes);
  Settings measured = settings;
  if (noise.model.varies() && options.noise_map.empty() && measured.noise_profile.curve.empty()) {
    // The sigma was given, so the settings keep no profile.
    measured.sigma = measured.chroma_sigma = std::nullopt;
    resolve_noise(montage, scale, channels, options, measured, boxes);
  }
  if (measured.noise_profile.uneven) uneven_noise_ = measured;
  model_ = noise.model;
  sigma_ = noise.levels.luma * scale.span;
  noise_varies = uneven_noise_ || model_.varies();
  return noise;
}

Excerpt VolumeSource::read_plane(const CheckedPlane& plane, const ImagePlanes& planes) const {
  Excerpt excerpt{planes.read({{}, grid.plane()})};
  if (!noise_varies) return excerpt;
  NoiseModel model = model_;
  if (!plane.options.noise_map.empty()) {
    model.set_map(plane.options.noise_map, channels, sigma_);
  } else if (uneven_noise_) {
    Settings settings = *uneven_noise_;
    model = resolve_noise(planes, scale, channels, plane.options, settings).model;
  }
  excerpt.noise = model.varies() ? model.relative_sigma(excerpt.data.front(), {})
                                 : cv::Mat(grid.plane(), CV_32F, cv::Scalar(1));
  return excerpt;
}

Excerpt VolumeSource::read_nearest_valid(int z) const {
  const CheckedPlane plane = window_.stack.read(survey_.nearest_valid(z));
  return read_plane(plane, survey_.planes_of(plane));
}

Excerpt VolumeSource::make_excerpt(const Zyx& size) const {
  Excerpt excerpt{Planes(count())};
  for (cv::Mat& channel : excerpt.data) channel = make_field(size, 3);
  if (noise_varies) excerpt.noise = make_field(size, 3);
  return excerpt;
}

std::vector<Crop> VolumeSource::crops(const Zyx& size, int count, const Reporter& report) const {
  // Each costs a read of so many whole planes.
  constexpr int kMostDepths = 3;
  const auto varied = static_cast<int>(survey_.varied_planes.size());
  const int depths = std::min(std::clamp(varied / size[0], 1, kMostDepths), varied);
  std::vector<Crop> found;
  for (int k = 0; k < depths; ++k) {
    report(1.0 * k / depths);
    const int middle = survey_.varied_planes[static_cast<int>((k + 0.5) * varied / depths)];
    const int first = std::clamp(middle - size[0] / 2, 0, grid.slices() - size[0]);
    const std::vector<cv::Rect> places =
        places_for_boxes(survey_.planes_of(window_.stack.read(first + size[0] / 2)), {size[2], size[1]},
                         count / depths, first);
    const std::size_t start = found.size();
    for (std::size_t i = 0; i < places.size(); ++i) found.push_back({make_excerpt(size)});
    for (int z = 0; z < size[0] && !places.empty(); ++z) {
      const Excerpt plane = read_nearest_valid(first + z);
      for (std::size_t i = 0; i < places.size(); ++i) copy_into_plane(plane, places[i], found[start + i], z);
    }
  }
  return found;
}

std::vector<Excerpt> VolumeSource::read_boxes(const std::vector<Box>& boxes) const {
  std::vector<Excerpt> found;
  for (const Box& box : boxes)
    (found.emplace_back(make_excerpt(box.size())).holes = make_field(box.size(), 3, CV_8U)) = 0;
  const int first = boxes.front().begin[0];
  for (int z = first; z < boxes.front().end[0]; ++z) {
    const Excerpt plane = read_nearest_valid(z);
    const cv::Mat holes =
        range.has_hidden ? survey_.planes_of(window_.stack.read(z)).holes({{}, grid.plane()}) : cv::Mat();
    for (std::size_t k = 0; k < boxes.size(); ++k) {
      copy_into_plane(plane, boxes[k].in_plane(), found[k], z - first);
      if (!holes.empty()) holes(boxes[k].in_plane()).copyTo(plane_of(found[k].holes, z - first));
    }
  }
  return found;
}

StageNeeds VolumeSource::needs() const {
  // For the montage and the crops, and for planes that are being read, converted or written, in floats.
  constexpr double kSampleBytes = 16 << 20;
  constexpr double kLoosePlanes = 4;
  const double floats = 4.0 * count();
  return {.cost = 0.05,
          .bytes_per_sample = window_.bytes_per_sample() / window_.problems + floats +
                              (noise_varies ? 4 : 0) + (range.has_hidden ? 1 : 0),
          // A layer is copied as it grows.
          .least_scratch_per_sample = 2 * floats,
          .most_scratch_per_sample = 2 * floats,
          .fixed_bytes = kSampleBytes / window_.problems + kLoosePlanes * floats * grid.plane().area()};
}

Excerpt VolumeSource::read(const Strip& strip, const Reporter& report) {
  const Zyx size{strip.bottom - strip.top, grid.size[1], grid.size[2]};
  const cv::Rect whole({}, grid.plane());
  Excerpt excerpt = make_excerpt(size);
  if (range.has_hidden) (excerpt.holes = make_field(size, 3, CV_8U)) = 0;
  for (int z = strip.top; z < strip.bottom; ++z) {
    report(1.0 * (z - strip.top) / size[0]);
    const CheckedPlane& plane = window_.input(z);
    const ImagePlanes& planes = unwritten_.emplace_back(survey_.planes_of(plane));
    if (const cv::Mat holes = planes.holes(whole); !holes.empty() && range.has_hidden)
      holes.copyTo(plane_of(excerpt.holes, z - strip.top));
    copy_into_plane(survey_.nearest_valid(z) == z ? read_plane(plane, planes) : read_nearest_valid(z), whole,
                    excerpt, z - strip.top);
  }
  return excerpt;
}

WrittenChange VolumeSource::write(Planes& result, int top, const Reporter& report) {
  WrittenChange change;
  const int planes = result.front().size[0];
  for (int z = 0; z < planes; ++z, unwritten_.pop_front()) {
    report(1.0 * z / planes);
    Planes values = result;
    for (cv::Mat& channel : values) channel = plane_of(channel, z);
    change += unwritten_.front().write(values, 0, window_.output(top + z));
    window_.finish(top + z);
  }
  return change;
}

}  // namespace tvdenoise::imaging
