#include <webp/decode.h>
#include <webp/demux.h>
#include <webp/encode.h>
#include <webp/mux.h>

#include "io/codecs/picture.hpp"
#include "io/image/byte_reader.hpp"
#include "io/image/exif.hpp"

namespace tvdenoise::io {
namespace {

constexpr int kLosslessWebpQuality = 100;

WebPData webp_view(std::string_view bytes) {
  return {reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()};
}

Header read_webp_header(std::string_view file) {
  ByteReader reader(file);
  reader.take(4);
  reader.take(reader.little_endian(4));

  const WebPData data = webp_view(file);
  WebPBitstreamFeatures features;
  if (WebPGetFeatures(data.bytes, data.size, &features) != VP8_STATUS_OK)
    throw_damaged("it has no WebP header");
  if (features.has_animation != 0) throw_animated();
  const std::unique_ptr<WebPDemuxer, decltype(&WebPDemuxDelete)> chunks(WebPDemux(&data), WebPDemuxDelete);
  if (!chunks) throw_damaged("its WebP chunks do not fit together");
  const auto chunk = [&](const char* name) {
    WebPChunkIterator found;
    if (WebPDemuxGetChunk(chunks.get(), name, 1, &found) == 0) return std::string();
    std::string bytes(found.chunk.bytes, found.chunk.bytes + found.chunk.size);
    WebPDemuxReleaseChunkIterator(&found);
    return bytes;
  };

  Header header;
  set_size(header.layout, features.width, features.height);
  set_channels(header.layout, ColourModel::rgb, features.has_alpha != 0);
  header.metadata.lossless_webp = features.format == 2;
  header.metadata.icc_profile = chunk("ICCP");
  header.metadata.exif = without_exif_prefix(chunk("EXIF"));
  header.metadata.xmp = chunk("XMP ");
  if (!chunk("C2PA").empty()) header.warnings.emplace_back(kStaleCredentials);
  return header;
}

std::string encode_webp_pixels(const cv::Mat& pixels, int quality) {
  WebPConfig config;
  WebPPicture picture;
  if (WebPConfigInit(&config) == 0 || WebPPictureInit(&picture) == 0)
    throw Error("libwebp has the wrong version");
  const std::unique_ptr<WebPPicture, decltype(&WebPPictureFree)> owner(&picture, WebPPictureFree);
  config.quality = static_cast<float>(quality);
  config.method = 2;  // the default, 4, costs time and saves little
  config.exact = 1;   // keep the colour under transparent pixels
  if (quality == kLosslessWebpQuality) {
    WebPConfigLosslessPreset(&config, 1);  // the higher efforts take several times the memory
    picture.use_argb = 1;
  }
  picture.width = pixels.cols;
  picture.height = pixels.rows;
  std::string bytes;
  picture.custom_ptr = &bytes;
  picture.writer = [](const std::uint8_t* data, std::size_t count, const WebPPicture* self) {
    static_cast<std::string*>(self->custom_ptr)->append(reinterpret_cast<const char*>(data), count);
    return 1;
  };
  const auto load = pixels.channels() == 4 ? WebPPictureImportRGBA : WebPPictureImportRGB;
  if (load(&picture, pixels.data, static_cast<int>(pixels.step)) == 0) throw std::bad_alloc();
  if (WebPEncode(&config, &picture) == 0) {
    throw Error("the WebP encoder failed with code " + std::to_string(picture.error_code) +
                "; write PNG or JPEG instead");
  }
  return bytes;
}

std::string encode_webp(Image& image, const Output& output) {
  Metadata& metadata = image.metadata;
  // WebP has no field of its own for it.
  if (output.original == nullptr && metadata.resolution)
    metadata.exif = exif_with_resolution(metadata.exif, *metadata.resolution);
  const std::string pixels = encode_webp_pixels(
      image.pixels,
      output.options.quality.value_or(metadata.lossless_webp ? kLosslessWebpQuality : kDefaultQuality));
  const WebPData bitstream = webp_view(pixels);
  const std::unique_ptr<WebPMux, decltype(&WebPMuxDelete)> mux(WebPMuxCreate(&bitstream, 0), WebPMuxDelete);
  const auto add = [&](const char* name, const std::string& bytes) {
    const WebPData chunk = webp_view(bytes);
    return bytes.empty() || WebPMuxSetChunk(mux.get(), name, &chunk, 0) == WEBP_MUX_OK;
  };
  WebPData file{};
  const std::unique_ptr<WebPData, void (*)(WebPData*)> owner(&file, WebPDataClear);
  if (!mux || !add("ICCP", metadata.icc_profile) || !add("EXIF", metadata.exif) ||
      !add("XMP ", metadata.xmp) || WebPMuxAssemble(mux.get(), &file) != WEBP_MUX_OK) {
    throw std::bad_alloc();
  }
  return {file.bytes, file.bytes + file.size};
}

struct WebpEncoder : PictureEncoder<encode_webp> {
  using PictureEncoder::PictureEncoder;

  // A little above what a 24-megapixel photograph takes.
  [[nodiscard]] std::uint64_t peak_bytes(const Layout& layout) const override {
    const std::optional<int> quality = output.options.quality;
    const bool may_be_lossless = quality ? quality == kLosslessWebpQuality : output.original != nullptr;
    return layout.pixel_count() * (may_be_lossless ? 32 : 12);
  }
};

Layout fit_webp(const Layout& source) {
  return picture_layout(source, {.opacity = true, .grey = false, .longest_side = WEBP_MAX_DIMENSION});
}

}  // namespace

extern const Codec kWebp{
    "WebP",
    "webp",
    kExif | kProfile | kQuality | kShownColours,
    [](std::string_view start) { return start.starts_with("RIFF") && has_at(start, 8, "WEBP"); },
    open_picture<read_webp_header>,
    fit_webp,
    create_as<WebpEncoder>};

}  // namespace tvdenoise::io
