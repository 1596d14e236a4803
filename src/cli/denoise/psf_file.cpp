#include "cli/denoise/psf_file.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <opencv2/core.hpp>
#include <set>

#include "cli/denoise/plane_maps.hpp"
#include "cli/options/console.hpp"
#include "io/files/file_error.hpp"

namespace tvdenoise::cli {
namespace {

// Files round their calibration; a PSF that is this much too wide or narrow still does its work.
constexpr double kCalibrationTolerance = 0.05;

// In floats and without opacity, with a third axis if there are several planes.
cv::Mat kernel_of(const std::vector<io::Image>& planes, int orientation) {
  std::vector<cv::Mat> turned;
  for (io::Image plane : planes) {
    plane.pixels.convertTo(plane.pixels, CV_32F);
    if (plane.metadata.orientation != orientation) {  // a flip keeps the centre only of an odd side
      cv::copyMakeBorder(plane.pixels, plane.pixels, 0, 1 - plane.pixels.rows % 2, 0,
                         1 - plane.pixels.cols % 2, cv::BORDER_REPLICATE);
      plane = turned_like(plane, orientation);
    }
    cv::merge(io::split_bands(plane.pixels, plane.layout), turned.emplace_back());
  }
  if (turned.size() == 1) return turned[0];
  cv::Mat rows;
  cv::vconcat(turned, rows);
  return rows.reshape(0, {static_cast<int>(turned.size()), turned[0].rows, turned[0].cols});
}

}  // namespace

PsfFile::PsfFile(const Command& command) : name_(command.psf) {
  if (name_.empty()) return;
  io::ImageReader reader(name_, command.max_pixels);
  first_ = reader.planes()[0];
  std::map<std::size_t, std::vector<io::Image>> by_channel;
  for (std::size_t i = 0; i < reader.planes().size(); ++i) {
    const io::Plane& plane = reader.planes()[i];
    if (plane.layout != first_.layout || plane.orientation != first_.orientation)
      throw io::FileError(name_, "has planes of different sizes or types; --psf needs them alike");
    by_channel[command.options.volume ? plane.channel : i].push_back(reader.read(i));
  }
  for (auto& [channel, planes] : by_channel) kernels_.push_back(std::move(planes));
}

cv::Mat PsfFile::kernel_for(const std::vector<io::Plane>& input, std::size_t plane) const {
  if (kernels_.empty()) return {};
  const io::Plane& own = input[plane];
  if (kernels_.size() == 1) return kernel_of(kernels_[0], own.orientation);
  std::set<int> channels;
  for (const io::Plane& other : input) channels.insert(other.channel);
  if (kernels_.size() == channels.size())
    return kernel_of(kernels_[std::distance(channels.begin(), channels.find(own.channel))], own.orientation);
  const auto is_one_band = [&](const auto& planes) {
    return planes.size() == kernels_[0].size() && first_.layout.bands() == 1;
  };
  if (std::ssize(kernels_) != own.layout.bands() || !std::ranges::all_of(kernels_, is_one_band)) {
    throw io::FileError(name_,
                        "holds " + counted(kernels_.size(), "kernel") + ", but the input has " +
                            counted(std::max<std::size_t>(channels.size(), own.layout.bands()), "channel") +
                            "; --psf takes one for all or one for each, and a stack needs --volume");
  }
  std::vector<cv::Mat> bands;
  for (const auto& planes : kernels_) bands.push_back(kernel_of(planes, own.orientation));
  if (own.layout.opacity_channel)
    bands.insert(bands.begin() + *own.layout.opacity_channel, cv::Mat(bands[0]));
  cv::Mat merged;
  cv::merge(bands, merged);
  return merged;
}

void PsfFile::check_calibration(const io::Plane& input, io::Warnings& warnings) const {
  const auto differ = [](double a, double b) { return std::abs(a / b - 1) > kCalibrationTolerance; };
  const bool other_shape = !kernels_.empty() && kernels_[0].size() > 1 && first_.spacing && input.spacing &&
                           !std::ranges::equal(*first_.spacing, *input.spacing, std::not_fn(differ));
  if (other_shape ||
      (first_.pixel_size && input.pixel_size && differ(*first_.pixel_size, *input.pixel_size))) {
    warnings.push_back("its calibration differs from that of " + name_.string() +
                       ", which was used sample for sample; resample the --psf to the image's spacing");
  }
}

}  // namespace tvdenoise::cli
