#include "io/files/gzip.hpp"

#include <zlib.h>

#include <memory>

#include "io/files/file_error.hpp"

namespace tvdenoise::io {
namespace {

constexpr std::size_t kZlibBlock = std::size_t{1} << 18;
constexpr int kGzipWindow = MAX_WBITS + 16;  // zlib's way to ask for gzip's header and checksum

struct ZlibStream : z_stream {
  ZlibStream(bool packing, int window)
      : z_stream(), step(packing ? deflate : inflate), end(packing ? deflateEnd : inflateEnd) {
    constexpr int kUsualMemory = 8;
    // On measurements the higher levels cost time and save little.
    const int status =
        packing ? deflateInit2(this, Z_BEST_SPEED, Z_DEFLATED, window, kUsualMemory, Z_DEFAULT_STRATEGY)
                : inflateInit2(this, window);
    if (status != Z_OK) throw std::bad_alloc();
  }
  ZlibStream(const ZlibStream&) = delete;
  ZlibStream& operator=(const ZlibStream&) = delete;
  ~ZlibStream() { end(this); }

  // Fills `block` as far as `input` allows, cuts it to that, and returns zlib's status.
  int convert(std::string& input, std::string& block, int flush = Z_NO_FLUSH) {
    next_in = reinterpret_cast<Bytef*>(input.data());
    avail_in = input.size();
    next_out = reinterpret_cast<Bytef*>(block.data());
    avail_out = block.size();
    const int status = step(this, flush);
    input.erase(0, input.size() - avail_in);
    block.resize(block.size() - avail_out);
    return status;
  }

  int (*step)(z_streamp, int);
  int (*end)(z_streamp);
};

void refill(std::string& input, const Descriptor& file, std::uint64_t& offset) {
  const std::size_t kept = input.size();
  input.resize(kZlibBlock);
  input.resize(kept + file.read_at(offset, input.data() + kept, kZlibBlock - kept));
  offset += input.size() - kept;
}

}  // namespace

std::string gunzip_start(std::string_view start, std::size_t count) {
  std::string input(start);
  std::string plain(count, '\0');
  ZlibStream(false, kGzipWindow).convert(input, plain);
  return plain;
}

Descriptor gunzip(const Descriptor& file, std::uint64_t offset, bool bare) {
  Descriptor plain = Descriptor::scratch();
  ZlibStream stream(false, bare ? -MAX_WBITS : kGzipWindow);
  std::string input;
  for (std::string block;;) {
    refill(input, file, offset);
    block.resize(kZlibBlock);
    const int status = stream.convert(input, block);
    plain.write(block);
    if (status == Z_BUF_ERROR) throw_truncated();
    if (status == Z_OK) continue;
    if (status != Z_STREAM_END)
      throw_damaged(std::string("its compressed data is corrupt: ") +
                    (stream.msg != nullptr ? stream.msg : zError(status)));
    refill(input, file, offset);
    if (bare || !is_gzip(input)) return plain;
    inflateReset(&stream);  // parallel compressors write several members
  }
}

void gzip(const Descriptor& plain, const Descriptor& packed) {
  ZlibStream stream(true, kGzipWindow);
  const std::uint64_t size = plain.size();
  std::uint64_t offset = 0;
  std::string input;
  std::string block;
  for (int status = Z_OK; status == Z_OK;) {
    refill(input, plain, offset);
    block.resize(kZlibBlock);
    status = stream.convert(input, block, offset < size ? Z_NO_FLUSH : Z_FINISH);
    packed.write(block);
  }
}

}  // namespace tvdenoise::io
