#include "imaging/joint/member_stack.hpp"

#include <climits>
#include <cmath>
#include <opencv2/core/check.hpp>
#include <string>

#include "imaging/planes/mosaic.hpp"
#include "imaging/sources/image_checks.hpp"
#include "runtime/caller_scope.hpp"

namespace tvdenoise::imaging::joint {
namespace {

void check_joint_request(const Stack& stack, int depth, const Options& options) {
  for (const auto& [set, name] :
       {std::pair(options.keep_edges, "keep_edges"), std::pair(options.keep_mesh, "keep_mesh"),
        std::pair(options.keep_noise, "keep_noise")}) {
    if (set) throw InvalidOption(name, "applies to a single picture, not to planes or sites that are joined");
  }
  if (stack.planes == 0 || !stack.read) throw Error("the stack has no planes");
  if (stack.planes > INT_MAX / 2) throw Error("the stack has too many planes");
  if (depth < 1 || stack.planes % depth != 0) {
    throw Error(std::to_string(stack.planes) + " planes do not make whole volumes of " +
                std::to_string(depth));
  }
  if (depth > 1 && options.mosaic) throw InvalidOption("mosaic", "applies to images, not to a volume");
  if (depth > 1 && options.mesh != MeshKind::uniform)
    throw InvalidOption("mesh", "must be uniform for a volume: graded and adaptive meshes are for images");
}

std::string plane_in_words(cv::Size size, int type) {
  return std::to_string(size.width) + " x " + std::to_string(size.height) + " pixels of " +
         cv::typeToString(type);
}

/// Copies plane z into a tall matrix. A plane without a mask among others with one hides nothing.
void put_plane(const cv::Mat& plane, int z, int depth, cv::Mat& tall) {
  if (plane.empty()) return;
  if (tall.empty()) {
    tall.create(plane.rows * depth, plane.cols, plane.type());
    if (depth > 1 && tall.depth() == CV_8U) tall.reshape(1).setTo(1);
  }
  if (plane.type() != tall.type())
    throw Error("the masks or noise maps of a volume's planes differ in their type");
  plane.copyTo(tall.rowRange(z * plane.rows, (z + 1) * plane.rows));
}

}  // namespace

int period_of_mosaic(const cv::Mat& image, const Options& options) {
  const ChannelOf samples{image, 0, {}, options.no_data, options.mask};
  const SampleRange range = sample_range(samples);
  if (!(range.high > range.low) || !std::isfinite(range.high - range.low)) return 2;
  return std::max(2, mosaic_period(image.size(), [&](cv::Rect region) {
                    cv::Mat values(region.size(), CV_32F);
                    read_samples(samples, region, {range.low, range.high - range.low}, values.ptr<float>());
                    return values;
                  }));
}

MemberStack::MemberStack(const Stack& stack, int depth, const Options& options)
    : stack_(stack), depth_(depth), options_(options) {
  check_joint_request(stack, depth, options);
  const StackPlane plane = read_plane(0);
  size_ = plane.image.size();
  type_ = plane.image.type();
  mapped_ = !plane.noise_map.empty();
  if (plane.image.total() * depth > INT_MAX / 2)
    throw Error("the planes or volumes are too large to be joined");
  if (options.mosaic) {
    Options masked = options;
    masked.mask = plane.mask;
    period_ = period_of_mosaic(plane.image, masked);
    options_.per_problem.clear();  // those are chosen for the two colour problems of a Bayer frame
  }
  first_ = read_tall(0);
  for (const cv::Mat& matrix : {first_.image, first_.mask, first_.noise_map})
    stored_bytes_ += matrix.empty() ? 0 : matrix.total() * matrix.elemSize();

  of_channels_ = stack.planes == static_cast<std::size_t>(depth);
  Options grouped = options_;
  if (of_channels_ || options.mosaic) grouped.channels = ChannelKind::independent;
  groups_ = group_channels(first_.image, grouped);
  members_ = static_cast<int>(of_channels_ ? groups_.size() : stack.planes / depth);
  if (members_ < 2) {
    throw Error(std::string("there is nothing to join: the input is a single ") +
                (depth > 1 ? "volume" : "plane") + " with one channel");
  }
}

std::size_t MemberStack::samples() const {
  const cv::Size sites = (size_ + cv::Size(period_ - 1, period_ - 1)) / period_;
  return static_cast<std::size_t>(sites.area()) * depth_ * problems() * groups_.front().size();
}

StackPlane MemberStack::read_plane(std::size_t index) const {
  StackPlane plane;
  {
    const runtime::CallerScope as_caller;
    plane = stack_.read(index);
  }
  Options options = options_;
  if (!plane.mask.empty()) options.mask = plane.mask;
  if (!plane.noise_map.empty()) options.noise_map = plane.noise_map;
  if (!options.mask.empty() && options.mask.depth() != CV_8U)
    throw InvalidOption("mask", "must hold 8-bit samples");
  if (type_ >= 0 && plane.image.dims == 2 && (plane.image.size() != size_ || plane.image.type() != type_)) {
    throw Error("planes that are joined must be alike, but plane " + std::to_string(index + 1) + " has " +
                plane_in_words(plane.image.size(), plane.image.type()) + " and the first " +
                plane_in_words(size_, type_));
  }
  if (type_ >= 0 && mapped_ == options.noise_map.empty())
    throw InvalidOption("noise_map", "must be given for all planes or for none");
  check_image(plane.image, options);
  return {plane.image, options.mask, options.noise_map};
}

StackPlane MemberStack::read_tall(int index) const {
  StackPlane tall;
  for (int z = 0; z < depth_; ++z) {
    const StackPlane plane = read_plane(static_cast<std::size_t>(index) * depth_ + z);
    for (const auto matrix : {&StackPlane::image, &StackPlane::mask, &StackPlane::noise_map}) {
      if (period_ > 1) {
        tall.*matrix = split_mosaic(plane.*matrix, period_);
      } else {
        put_plane(plane.*matrix, z, depth_, tall.*matrix);
      }
    }
  }
  return tall;
}

std::vector<StoredMember> MemberStack::read(int member) {
  const StackPlane tall =
      of_channels_ ? first_ : (first_.image.empty() || member > 0 ? read_tall(member) : first_);
  if (!of_channels_) first_ = {};
  auto options = std::make_shared<Options>(options_);
  options->mask = tall.mask;
  options->noise_map = tall.noise_map;
  options->mosaic = false;
  std::vector<StoredMember> stored;
  for (int problem = 0; problem < problems(); ++problem) {
    const int group = of_channels_ ? member : problem;
    const Settings* given = &given_settings(*options, group);
    auto samples =
        std::make_shared<const ImagePlanes>(tall.image, groups_[group], *options, spares_outliers(*given));
    const cv::Rect whole({}, samples->size());
    Member found{samples->read(whole), samples->holes(whole), {samples->low(), samples->span()}, 0, 1, {}};
    stored.push_back({tall.image, options, given, std::move(samples), std::move(found)});
  }
  return stored;
}

double MemberStack::write(int member, const std::vector<StoredMember>& stored, std::vector<Planes>& results,
                          const PlaneSink& sink) {
  const cv::Mat& image = stored.front().image;
  if (output_.empty()) {
    output_.create(image.size(), output_type(image, options_));
    if (options_.opacity_channel) copy_channel(image, *options_.opacity_channel, output_);
  }
  double removed = 0;
  for (std::size_t problem = 0; problem < stored.size(); ++problem) {
    const ImagePlanes& samples = *stored[problem].samples;
    removed += samples.write(results[problem], 0, output_).removed * samples.span() * samples.span();
  }
  if (of_channels_ && member + 1 < members_) return removed;
  const cv::Mat tall = period_ > 1 ? join_mosaic(output_, size_) : output_;
  output_.release();
  const runtime::CallerScope as_caller;
  for (int z = 0; z < depth_; ++z) {
    sink(static_cast<std::size_t>(of_channels_ ? 0 : member) * depth_ + z,
         tall.rowRange(z * size_.height, (z + 1) * size_.height));
  }
  return removed;
}

}  // namespace tvdenoise::imaging::joint
