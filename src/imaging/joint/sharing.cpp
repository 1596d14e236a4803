#include "imaging/joint/sharing.hpp"

#include <cfloat>
#include <climits>
#include <cmath>

#include "imaging/joint/member.hpp"
#include "imaging/planes/blur.hpp"
#include "runtime/caller_scope.hpp"

namespace tvdenoise::imaging {
namespace {

/// The detail, about 8 to 30 pixels wide, of the middle of one channel. There a scene is strong and noise is
/// weak. Empty if the plane has none.
cv::Mat middle_detail(const StackPlane& plane, int channel, const Options& options) {
  constexpr int kMostSide = 384;
  constexpr int kLeastSide = 32;
  const cv::Mat& image = plane.image;
  if (image.dims != 2 || std::min(image.rows, image.cols) < kLeastSide || channel >= image.channels())
    return {};
  const cv::Size size(std::min(image.cols, kMostSide), std::min(image.rows, kMostSide));
  const cv::Rect crop(cv::Point(image.size() - size) / 2, size);
  const ChannelOf samples{image(crop), channel, {}, options.no_data};
  const SampleRange range = sample_range(samples);
  if (!(range.high > range.low) || !std::isfinite(range.high - range.low)) return {};
  cv::Mat values(size, CV_32F), valid;
  read_samples(samples, {{}, size}, {range.low, range.high - range.low}, values.ptr<float>());
  cv::compare(values, values, valid, cv::CMP_EQ);
  cv::patchNaNs(values);
  // Holes that all planes have are no shared detail.
  valid.convertTo(valid, CV_32F, 1.0 / 255);
  const cv::Mat sums = joint::binned(values, 3), counts = joint::binned(valid, 3);
  cv::Mat detail = sums - counts.mul(blurred(sums, 1.5) / (blurred(counts, 1.5) + 1e-6));
  // A few bright spots or one long edge should not decide.
  const double most = 2 * cv::norm(detail, cv::NORM_L1) / static_cast<double>(detail.total());
  return cv::max(cv::min(detail, most), -most);
}

/// The highest correlation, whatever its sign, at shifts of up to `reach` bins.
double detail_likeness(const cv::Mat& first, const cv::Mat& second, int reach) {
  if (first.empty() || first.size() != second.size()) return 0;
  const cv::Rect whole({}, first.size());
  double best = 0;
  for (int y = -reach; y <= reach; ++y) {
    for (int x = -reach; x <= reach; ++x) {
      const cv::Rect common = whole & (whole - cv::Point(x, y));
      const cv::Mat a = first(common), b = second(common + cv::Point(x, y));
      const double correlation = std::abs(a.dot(b)) / (cv::norm(a) * cv::norm(b) + DBL_MIN);
      // What chance gives is taken off.
      best = std::max(best, correlation - 3 / std::sqrt(common.area()));
      if (correlation > 1 - 1e-6) return 0;  // copies have the same noise, or none
    }
  }
  return best;
}

}  // namespace

Sharing find_sharing(const Stack& stack, int depth, const Options& options) {
  if (depth < 1 || stack.planes < static_cast<std::size_t>(depth)) return Sharing::none;
  const auto read = [&](std::size_t index) {
    const runtime::CallerScope as_caller;
    return stack.read(index * depth + depth / 2);
  };
  std::size_t count = stack.planes / depth;
  StackPlane only;
  if (count == 1) {
    only = read(0);
    count = only.image.channels() - (options.opacity_channel ? 1 : 0);
    if (count == 1 || (count == 3 && options.channels != ChannelKind::independent)) return Sharing::none;
  }
  const auto detail = [&](std::size_t member) {
    if (only.image.empty()) {
      const StackPlane plane = read(member);
      const int channel = plane.image.channels() > 2 ? 1 : 0;  // green, if it is colour
      return middle_detail(plane, channel == options.opacity_channel ? channel + 1 : channel, options);
    }
    const int channel = static_cast<int>(member);
    return middle_detail(only, channel + (options.opacity_channel.value_or(INT_MAX) <= channel ? 1 : 0),
                         options);
  };
  // Unrelated photographs reach 0.03, and frames of two photons a pixel 0.25.
  constexpr double kLeastLikeness = 0.2;
  constexpr int kReach = 3;
  const std::size_t middle = (count - 1) / 2;
  const cv::Mat centre = detail(middle);
  double near = detail_likeness(centre, detail(middle + 1), kReach);
  // That may have been a cut, or the step from visible light to infrared.
  if (near < kLeastLikeness && middle > 0) near = detail_likeness(centre, detail(middle - 1), kReach);
  if (near < kLeastLikeness) return Sharing::none;
  // In a volume, the likeness fades within a few planes.
  constexpr std::size_t kLeastDistance = 4;
  constexpr double kLastingShare = 0.6;
  if (middle < kLeastDistance) return Sharing::neighbours;
  const double far =
      std::max(detail_likeness(centre, detail(0), 0), detail_likeness(centre, detail(count - 1), 0));
  return far > kLastingShare * near ? Sharing::all : Sharing::neighbours;
}

}  // namespace tvdenoise::imaging
