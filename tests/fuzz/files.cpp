// A file all the way through the reader, and through the writer into its own format, another depth and
// others.

#include <cstdint>
#include <cstdlib>

#include "io/codecs/image_writer.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace tvdenoise::io;
  constexpr std::size_t kMostPlanes = 16;
  const Descriptor file = Descriptor::scratch();
  file.write({reinterpret_cast<const char*>(data), size});
  try {
    ImageReader reader("/proc/self/fd/" + std::to_string(file.number()), 1 << 12);
    const Depth depth = size % 2 == 0 ? Depth::floating : Depth::eight;
    for (const auto& [format, options] : {std::pair(reader.format(), WriteOptions{.run = "tvdenoise"}),
                                          {&kTiff, {.depth = depth, .full_scale = 100}},
                                          {&kPng, {}}}) {
      ImageWriter writer("/dev/null", format, reader, options);
      for (std::size_t plane = 0; plane < std::min(reader.planes().size(), kMostPlanes); ++plane) {
        Image image = reader.read(plane);
        if (image.pixels.cols != image.layout.width || image.pixels.type() != image.layout.mat_type())
          std::abort();
        writer.write(plane, std::move(image));
      }
      writer.commit("tvdenoise");
    }
  } catch (const FileError&) {
    return 0;  // refusing is right
  }
  return 0;
}
