#include "imaging/joint/picture_prior.hpp"

#include <utility>

#include "imaging/planes/image_planes.hpp"
#include "imaging/stages/image_run.hpp"
#include "imaging/stages/volume_run.hpp"

namespace tvdenoise::imaging::joint {
namespace {

cv::Mat image_of_planes(const Planes& planes) {
  if (planes.size() == 1) return planes.front();
  cv::Mat image;
  cv::merge(planes, image);
  cv::transform(image, image, kToLumaChroma.t());
  return image;
}

Planes planes_of_image(cv::Mat& image) {
  if (image.channels() == 1) return {image};
  cv::transform(image, image, kToLumaChroma);
  Planes planes;
  cv::split(image, planes);
  return planes;
}

Summary denoise_tall_volume(const cv::Mat& image, int depth, cv::Mat& output, Options options,
                            const Reporter& report) {
  const int rows = image.rows / depth;
  const auto plane = [rows](const cv::Mat& tall, std::size_t z) {
    return tall.empty() ? tall : tall.rowRange(cv::Range(0, rows) + static_cast<int>(z) * rows);
  };
  const cv::Mat mask = std::exchange(options.mask, cv::Mat());
  const cv::Mat map = std::exchange(options.noise_map, cv::Mat());
  const Stack stack{static_cast<std::size_t>(depth), [&](std::size_t z) {
                      return StackPlane{plane(image, z), plane(mask, z), plane(map, z)};
                    }};
  return denoise_stack_as_volume(
      {stack, options}, [&](std::size_t z, const cv::Mat& done) { done.copyTo(plane(output, z)); }, 0,
      report);
}

}  // namespace

PicturePrior::PicturePrior(const Options& options, const Settings& given, double sigma,
                           std::optional<std::size_t> solve_bytes)
    : sigma_(sigma) {
  static_cast<Settings&>(options_) = given;
  if (given.alpha) options_.alpha = *given.alpha * sigma;
  options_.sigma = 1;
  if (!given.alpha && given.blend.empty()) options_.blend = {{kOpenBlend, 1}};
  options_.gain = options_.offset = std::nullopt;
  options_.noise_profile = {};
  options_.noise = NoiseKind::automatic;
  options_.channels = ChannelKind::rgb;
  options_.keep_colour = true;
  options_.mesh = options.mesh;
  options_.strength = options.strength;
  options_.texture = options.texture;
  options_.tolerance = options.tolerance;
  options_.max_iterations = options.max_iterations;
  options_.spacing = options.spacing;
  options_.fill = options.fill;
  options_.max_memory = solve_bytes;
}

Planes PicturePrior::denoise(const NoisyPicture& picture, const Reporter& report) {
  Options options = options_;
  options.chroma_sigma = picture.chroma;
  options.noise_map = picture.sigma;
  if (!picture.holes.empty()) options.mask = picture.holes == 0;
  const cv::Mat image = image_of_planes(picture.planes);
  cv::Mat output = runtime::make_plane(image.size(), image.type());
  Summary summary = picture.depth > 1 ? denoise_tall_volume(image, picture.depth, output, options, report)
                                      : denoise_image(image, output, options, report);
  last_settings_ = summary.settings;
  summary.error_bound *= sigma_;
  summary.warnings.clear();  // they would be about a picture that the user has never seen
  solves_.include(summary);
  return planes_of_image(output);
}

PicturePrior PicturePrior::quick() const {
  PicturePrior prior = *this;
  prior.options_.mesh = MeshKind::uniform;
  prior.options_.texture = false;
  return prior;
}

}  // namespace tvdenoise::imaging::joint
