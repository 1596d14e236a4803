// The readers and editors of ImageJ's, OME's, tifffile's and GDAL's texts.

#include <cstdint>
#include <cstdlib>

#include "io/image/description_edits.hpp"
#include "io/image/stack_description.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace tvdenoise::io;
  const std::string text(reinterpret_cast<const char*>(data), size);
  Image image;
  set_size(image.layout, 4, 4);
  std::vector<Plane> planes(12);
  for (Plane& plane : planes) plane.layout = image.layout;
  if (is_ome_description(text)) {
    const auto images = read_ome(text, "a", [&](const std::string&) { return text.substr(size / 2); });
    place_ome_planes(images.value_or(std::vector<OmeImage>()), planes);
  } else {
    place_planes({{0, text}, {6, text.substr(size / 2)}}, {1, 1}, size % 2 == 0, planes);
  }
  for (const Plane& plane : planes) {
    if (plane.channel < 0 || (plane.spacing && !((*plane.spacing)[0] >= 1))) std::abort();
  }
  Warnings warnings;
  description_with_colours(description_of_samples(text, image, {2, 1}, warnings), 3);
  gdal_metadata_of_samples(without_gdal_statistics(text), image.layout, {2, 1});
  return 0;
}
