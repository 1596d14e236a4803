#include "imaging/sources/cleaned_image.hpp"

#include <cmath>

#include "imaging/patterns/pattern_removal.hpp"
#include "imaging/planes/image_planes.hpp"
#include "imaging/sources/image_checks.hpp"
#include "imaging/strips/strip_plan.hpp"

namespace tvdenoise::imaging {
namespace {

/// Covers the broad blur across the lines, and most of the smoothing along them.
constexpr int kPatternHalo = 48;

/// The largest side of a tile's core. A line's offset is known well from the smallest.
int pattern_tile_side(const cv::Mat& image, std::optional<std::size_t> budget, double held) {
  constexpr int kLargest = 2048;
  constexpr int kSmallest = 256;
  const auto bytes = [&](int side) {
    const double rows = std::min(image.rows, side + 2 * kPatternHalo);
    const double band = sizeof(float) * rows * image.cols * std::min(image.channels(), 3);
    return held + 2 * band + kPatternBytesPerPixel * rows * std::min(image.cols, side + 2 * kPatternHalo);
  };
  int side = kLargest;
  while (budget && bytes(side) > static_cast<double>(*budget)) {
    if (side == kSmallest) throw too_small_a_budget(static_cast<double>(*budget), bytes(side));
    side -= kSmallest / 2;
  }
  return side;
}

/// Equal parts of at most `side`.
std::vector<cv::Range> cut_evenly(int length, int side) {
  const int count = (length + side - 1) / side;
  std::vector<cv::Range> parts(count);
  for (int k = 0; k < count; ++k)
    parts[k] = {static_cast<int>(std::int64_t{length} * k / count),
                static_cast<int>(std::int64_t{length} * (k + 1) / count)};
  return parts;
}

/// Returns the sum of the squares that it removed, in sample values.
double clean_problem(const ImagePlanes& planes, const Options& options, int side, cv::Mat& output,
                     std::set<std::string>& kinds, const Reporter& report) {
  const cv::Size size = planes.size();
  const auto [row, column] =
      options.centre.value_or(std::array{(size.height - 1) / 2.0, (size.width - 1) / 2.0});
  const std::vector<cv::Range> bands = cut_evenly(size.height, side);
  const std::vector<cv::Range> across = cut_evenly(size.width, side);
  const auto steps = static_cast<double>(bands.size() * across.size() * planes.channels());
  double done = 0;
  double squares = 0;
  for (const cv::Range& rows : bands) {
    Planes band(planes.channels());
    for (cv::Mat& plane : band) plane = make_field({1, rows.size(), size.width}, 2);
    for (const cv::Range& columns : across) {
      const cv::Rect core(columns.start, rows.start, columns.size(), rows.size());
      const cv::Rect tile = planes.with_margin(core, kPatternHalo);
      PatternSearch search{options.destripe, {}};
      if (options.rings) search.ring_centre = {column - tile.x, row - tile.y};
      const Planes data = planes.read(tile);
      const cv::Mat holes = planes.holes(tile);
      // Luma and chroma each have patterns of their own.
      for (std::size_t c = 0; c < data.size(); ++c, ++done) {
        cv::Mat plane = copy_of(data[c]);
        kinds.merge(remove_patterns(plane, holes, search, report.part(done / steps, (done + 1) / steps)));
        plane(core - tile.tl()).copyTo(band[c].colRange(columns));
      }
    }
    squares += planes.write(band, rows.start, output).removed * planes.span() * planes.span();
  }
  return squares;
}

}  // namespace

CleanedImage::CleanedImage(const cv::Mat& given_image, const Options& given, std::size_t held_bytes,
                           const Reporter& report)
    : image(given_image), options(given) {
  options.destripe = options.rings = false;
  options.centre.reset();
  if (!removes_patterns(given)) return;
  Options reading = given;
  reading.fill = reading.despike = false;
  cv::Mat cleaned(image.size(), output_type(image, given));
  const auto held = static_cast<double>(held_bytes + image.total() * (image.elemSize() + cleaned.elemSize()));
  const int side = pattern_tile_side(image, given.max_memory, held);
  if (given.opacity_channel) copy_channel(image, *given.opacity_channel, cleaned);
  const auto groups = group_channels(image, given);
  const auto count = static_cast<double>(groups.size());
  std::set<std::string> kinds;
  double squares = 0;
  for (std::size_t k = 0; k < groups.size(); ++k) {
    squares += clean_problem({image, groups[k], reading, false}, given, side, cleaned, kinds,
                             report.part(k / count, (k + 1) / count));
  }
  if (kinds.empty()) return;
  for (const std::string& kind : kinds) found += (found.empty() ? "" : ", ") + kind;
  removed = std::sqrt(squares / static_cast<double>(image.total() * image.channels()));
  if (cleaned.depth() != image.depth())
    options.full_scale = given.full_scale.value_or(full_scale_of(image.depth()));
  image = cleaned;
}

}  // namespace tvdenoise::imaging
