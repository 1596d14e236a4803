#include "io/codecs/opencv_decoder.hpp"

#include <climits>
#include <cstdlib>
#include <opencv2/imgcodecs.hpp>

#include "io/codecs/opencv_module.hpp"
#include "io/files/file_error.hpp"
#include "io/files/module.hpp"

namespace tvdenoise::io {
namespace {

cv::Mat decode_to_bgr(std::string& file, const Layout& layout) {
  if (file.size() > INT_MAX) throw Error("is over the 2 GiB that OpenCV decodes; convert it to TIFF");
  static auto* const imdecode = reinterpret_cast<decltype(&tvdenoise_imdecode)>(
      module_symbol("opencv", "tvdenoise_imdecode", "OpenCV's decoders", "libopencv-imgcodecs-dev"));
  // IMREAD_UNCHANGED would take some colour BMPs for grey.
  const int mode = layout.channels == 3
                       ? cv::IMREAD_COLOR | cv::IMREAD_ANYDEPTH | cv::IMREAD_IGNORE_ORIENTATION
                       : cv::IMREAD_UNCHANGED;
  cv::Mat pixels;
  imdecode(cv::Mat(1, static_cast<int>(file.size()), CV_8U, file.data()), mode, pixels);
  if (pixels.empty()) throw_damaged("its pixels cannot be decoded");
  return pixels;
}

}  // namespace

cv::Mat decode_with_opencv(std::string file, const Header& header) {
  if (header.prepare != nullptr) header.prepare(file);
  const Layout& layout = header.layout;
  std::vector<cv::Mat> decoded{decode_to_bgr(file, layout)};
  if (header.transparent_grey && decoded[0].channels() == 1) {
    cv::Mat opacity = decoded[0] != *header.transparent_grey;
    opacity.convertTo(opacity, decoded[0].depth(), layout.full_scale() / 255);
    decoded.push_back(opacity);
  }
  const int channels = decoded[0].channels() + static_cast<int>(decoded.size()) - 1;
  if (decoded[0].size() != cv::Size(layout.width, layout.height) || channels < layout.channels ||
      decoded[0].depth() != CV_MAT_DEPTH(layout.mat_type())) {
    throw_damaged("its pixels do not match its header");
  }

  cv::Mat pixels = decoded[0];
  if (channels > 1) {
    pixels = cv::Mat(layout.height, layout.width, layout.mat_type());
    std::vector<int> from_to;
    for (int c = 0; c < layout.channels; ++c) {
      from_to.insert(from_to.end(), {c == layout.opacity_channel ? channels - 1 : layout.bands() - 1 - c, c});
    }
    cv::mixChannels(decoded.data(), decoded.size(), &pixels, 1, from_to.data(), layout.channels);
  }
  // OpenCV stretched and rounded down, so shrinking and rounding up gives the stored sample.
  if (header.stretched) pixels.convertTo(pixels, -1, layout.full_scale() / 255, 0.499);
  return pixels;
}

void prepare_opencv_decoder() {
  setenv("OPENCV_IO_MAX_IMAGE_WIDTH", std::to_string(INT_MAX).c_str(), 1);
  setenv("OPENCV_IO_MAX_IMAGE_HEIGHT", std::to_string(INT_MAX).c_str(), 1);
  setenv("OPENCV_IO_MAX_IMAGE_PIXELS", std::to_string(LONG_MAX).c_str(), 1);
}

}  // namespace tvdenoise::io
