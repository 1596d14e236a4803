#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <opencv2/core.hpp>

#include "io/codecs/science/dicom_reader.hpp"
#include "io/codecs/science/gdcm_module.hpp"
#include "io/files/module.hpp"

namespace tvdenoise::io::dicom {
namespace {

// A hundred times what the slowest decoder needs.
constexpr std::uint64_t kSamplesPerSecond = 10'000;

// In a process of its own, since GDCM answers damaged data by aborting. Empty if it fails.
Bytes decode_apart(const CompressedFrame& frame, std::size_t size) {
  static auto* const decode = reinterpret_cast<decltype(&tvdenoise_decode_frame)>(
      module_symbol("gdcm", "tvdenoise_decode_frame", "GDCM for its compressed pixels", "libgdcm-dev"));
  void* start = mmap(nullptr, size + 1, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();
  const std::shared_ptr<char> shared(static_cast<char*>(start),
                                     [size](char* address) { munmap(address, size + 1); });
  char& succeeded = shared.get()[size];
  const pid_t child = fork();
  check_call(child);
  if (child == 0) {
    close(STDOUT_FILENO);
    close(STDERR_FILENO);
    const rlimit no_core{0, 0};
    const rlimit seconds{2 + size / kSamplesPerSecond, 2 + size / kSamplesPerSecond};
    setrlimit(RLIMIT_CORE, &no_core);
    setrlimit(RLIMIT_CPU, &seconds);
    try {
      succeeded = decode(frame, shared.get(), size) ? 1 : 0;
    } catch (...) {
      _exit(1);
    }
    _exit(0);
  }
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) continue;
  return succeeded != 0 ? Bytes(shared.get(), shared.get() + size) : Bytes();
}

// Each byte of each channel is a segment of its own in PackBits, the highest byte first. GDCM 3.0 mixes them
// up in colour of over 8 bits.
Bytes decode_run_lengths(std::string_view frame, const Layout& layout) {
  const std::size_t segments = layout.channels * layout.bits / 8;
  constexpr std::size_t kLongestRun = 128;
  ByteReader offsets(frame);
  if (offsets.little_endian(4) != segments || frame.size() * kLongestRun < layout.stored_bytes())
    throw_damaged("its run lengths do not fit its size");
  Bytes samples(layout.stored_bytes());
  for (std::size_t segment = 0; segment < segments; ++segment) {
    ByteReader runs(frame);
    runs.take(offsets.little_endian(4));
    for (std::size_t at = segment; at < samples.size();) {
      const unsigned code = runs.big_endian(1);
      if (code == kLongestRun) continue;
      const std::string_view bytes = runs.take(code < kLongestRun ? code + 1 : 1);
      const std::size_t count = code < kLongestRun ? code + 1 : 257 - code;
      for (std::size_t i = 0; i < count && at < samples.size(); ++i, at += segments)
        samples[at] = bytes[i % bytes.size()];
    }
  }
  return reordered(std::move(samples), layout, true);
}

// Two pixels share their chroma: Y Y Cb Cr.
Bytes with_full_chroma(const Bytes& pairs) {
  Bytes full;
  for (std::size_t at = 0; at < pairs.size(); at += 4)
    full.insert(full.end(),
                {pairs[at], pairs[at + 2], pairs[at + 3], pairs[at + 1], pairs[at + 2], pairs[at + 3]});
  return full;
}

// The bits above those in use may hold anything.
template <typename Word>
void keep_stored_bits(Bytes& samples, int bits) {
  const int unused = static_cast<int>(8 * sizeof(Word)) - bits;
  auto* words = reinterpret_cast<Word*>(samples.data());
  for (std::size_t i = 0; i < samples.size() / sizeof(Word); ++i)
    words[i] = static_cast<Word>(words[i] << unused) >> unused;
}

void keep_stored_bits(Bytes& samples, const Layout& layout, int bits) {
  if (bits == layout.bits) return;
  const bool is_signed = layout.kind == SampleKind::signed_integer;
  if (layout.bits == 8)
    return is_signed ? keep_stored_bits<std::int8_t>(samples, bits)
                     : keep_stored_bits<std::uint8_t>(samples, bits);
  if (layout.bits == 16)
    return is_signed ? keep_stored_bits<std::int16_t>(samples, bits)
                     : keep_stored_bits<std::uint16_t>(samples, bits);
  return is_signed ? keep_stored_bits<std::int32_t>(samples, bits)
                   : keep_stored_bits<std::uint32_t>(samples, bits);
}

// JPEG's full-range YCbCr.
void ybr_to_rgb(cv::Mat& pixels) {
  for (int y = 0; y < pixels.rows; ++y) {
    for (int x = 0; x < pixels.cols; ++x) {
      auto& pixel = pixels.at<cv::Vec3b>(y, x);
      const double blue = pixel[1] - 128;
      const double red = pixel[2] - 128;
      pixel = cv::Vec3d(pixel[0] + 1.402 * red, pixel[0] - 0.344136 * blue - 0.714136 * red,
                        pixel[0] + 1.772 * blue);
    }
  }
}

}  // namespace

Bytes Reader::decompressed(std::size_t frame) const {
  CompressedFrame coded{transfer_syntax,
                        photometric_,
                        static_cast<unsigned>(stored.width),
                        static_cast<unsigned>(stored.height),
                        static_cast<unsigned short>(stored.channels),
                        static_cast<unsigned short>(stored.bits),
                        static_cast<unsigned short>(bits_stored),
                        stored.kind == SampleKind::signed_integer,
                        {}};
  for (const auto& [offset, size] : compressed_[frame]) {
    const Bytes piece = read_bytes(input.file, offset, size);
    coded.bytes.append(piece.begin(), piece.end());
  }
  if (transfer_syntax == "1.2.840.10008.1.2.5") return decode_run_lengths(coded.bytes, stored);
  Bytes samples = decode_apart(coded, stored.stored_bytes());
  if (samples.empty())
    throw Error(
        "has compressed pixels that are damaged, or of a kind that GDCM does not decode; export it "
        "uncompressed");
  return samples;
}

cv::Mat Reader::stored_pixels(std::size_t frame) const {
  const Set& top = attributes.top;
  const bool halved = photometric_ == "YBR_FULL_422";
  const std::uint64_t size = halved ? 2 * stored.pixel_count() : stored.stored_bytes();
  Bytes samples = compressed_.empty() ? reordered(read_bytes(input.file, offset_ + frame * size, size),
                                                  stored, top.syntax.big_endian)
                                      : decompressed(frame);
  if (halved && compressed_.empty()) samples = with_full_chroma(samples);
  keep_stored_bits(samples, stored, bits_stored);
  cv::Mat pixels = unpack_plane(samples, stored);
  if (stored.channels > 1 && top.word(kPlanar) == 1 && compressed_.empty() && !halved)
    pixels = cv::Mat(pixels.reshape(1, stored.channels).t()).reshape(stored.channels, stored.height);
  if (photometric_.starts_with("YBR_FULL")) ybr_to_rgb(pixels);
  return pixels;
}

Image Reader::read(std::size_t plane) {
  Image image = image_of(plane, stored_pixels(plane));
  if (padding_range_)
    image.mask = (image.pixels < padding_range_->first) | (image.pixels > padding_range_->second);
  if (calibrates) image.pixels.convertTo(image.pixels, CV_32F, rescales[plane].gain, rescales[plane].offset);
  return image;
}

}  // namespace tvdenoise::io::dicom
