#include "io/codecs/science/arrays.hpp"

#include <bit>
#include <cmath>

#include "io/codecs/tiff/tiff_samples.hpp"
#include "io/files/file_error.hpp"

namespace tvdenoise::io {
namespace {

// Their descriptions alone would take a gigabyte.
constexpr std::uint64_t kMostPlanes = 2'000'000;

TiffChunk whole_plane(const Layout& layout) {
  return {{0, 0, layout.width, layout.height}, std::nullopt};
}

}  // namespace

Bytes read_bytes(const Descriptor& file, std::uint64_t offset, std::size_t count) {
  if (offset > file.size() || count > file.size() - offset) throw_truncated();
  Bytes bytes(count);
  file.read_at(offset, bytes.data(), count);
  return bytes;
}

void write_bytes(const Descriptor& file, std::uint64_t offset, const Bytes& bytes) {
  file.write_at(offset, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

void copy_bytes(const Descriptor& from, std::uint64_t offset, std::uint64_t count, const Descriptor& to,
                std::uint64_t at) {
  constexpr std::uint64_t kBlock = 1 << 20;
  for (std::uint64_t done = 0; done < count; done += kBlock) {
    Bytes block(std::min(kBlock, count - done));
    from.read_at(offset + done, block.data(), block.size());
    write_bytes(to, at + done, block);
  }
}

Bytes reordered(Bytes samples, const Layout& layout, bool big_endian) {
  if (big_endian != (std::endian::native == std::endian::big)) swap_sample_bytes(samples, layout);
  return samples;
}

cv::Mat unpack_plane(const Bytes& samples, const Layout& layout) {
  cv::Mat pixels(layout.height, layout.width, layout.mat_type());
  unpack_chunk(samples.data(), whole_plane(layout), layout, pixels);
  return pixels;
}

Bytes pack_plane(const cv::Mat& pixels, const Layout& layout) {
  Bytes samples(layout.stored_bytes());
  pack_chunk(pixels, whole_plane(layout), layout, samples.data());
  return samples;
}

Layout array_layout(const Layout& source, bool colour) {
  if (source.channels > 1 && !(colour && source.model == ColourModel::rgb && source.channels == 3))
    throw_cannot_hold(std::to_string(source.channels) + " such channels in one plane", "TIFF");
  Layout layout = source;
  layout.bits =
      std::max<int>(std::bit_ceil<unsigned>(source.bits), source.kind == SampleKind::floating ? 32 : 8);
  layout.maxval.reset();
  return layout;
}

ArrayShape required_shape(const Output& output) {
  const std::optional<ArrayShape> shape = array_shape(output.planes);
  if (!shape) throw_cannot_hold("planes that are not one array of one type", "TIFF");
  for (const Plane& plane : output.planes) {
    if (plane.calibration != output.planes[0].calibration && output.options.depth != Depth::floating)
      throw_cannot_hold("planes with different scales", "with --depth float");
  }
  return *shape;
}

void Statistics::add(const Image& image) {
  cv::Mat_<double> row;
  for (int y = 0; y < image.pixels.rows; ++y) {
    image.pixels.row(y).convertTo(row, CV_64F);
    for (int x = 0; x < row.cols; ++x) {
      const double sample = row(0, x);
      if (!std::isfinite(sample) || sample == image.metadata.no_data) continue;
      low = std::min(low, sample);
      high = std::max(high, sample);
      const double distance = sample - mean;
      mean += distance / ++count;
      squares += distance * (sample - mean);
    }
  }
}

void ArrayDecoder::export_metadata(Image& image, const Codec& target, Warnings& lost) const {
  lost.emplace_back(header_);
  if (image.metadata.no_data && !target.holds(kNoData))
    lost.emplace_back("the value that marks missing samples");
}

std::size_t ArrayDecoder::add_planes(const Plane& model, const std::vector<std::int64_t>& lengths,
                                     std::optional<std::uint64_t> offset) {
  Plane plane = model;
  plane.layout = add_plane(model.layout).layout;
  planes.pop_back();
  double count = 1;
  for (const std::int64_t length : lengths) {
    if (length < 1) throw_damaged("an axis has the length " + std::to_string(length));
    count *= static_cast<double>(length);
  }
  const double plane_bytes =
      static_cast<double>(plane.layout.pixel_count()) * plane.layout.channels * plane.layout.bits / 8;
  if (offset && static_cast<double>(*offset) + count * plane_bytes > static_cast<double>(input.file.size()))
    throw_truncated();
  if (count + static_cast<double>(planes.size()) > kMostPlanes)
    throw Error("has over " + std::to_string(kMostPlanes) + " planes; cut it into parts");
  planes.insert(planes.end(), static_cast<std::size_t>(count), plane);
  return static_cast<std::size_t>(count);
}

Image ArrayDecoder::image_of(std::size_t plane, cv::Mat pixels) const {
  Image image{planes[plane].layout, {}, std::move(pixels)};
  image.metadata.no_data = planes[plane].no_data;
  image.metadata.calibration = planes[plane].calibration;
  return image;
}

}  // namespace tvdenoise::io
