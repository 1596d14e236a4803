#include "io/image/stack_description.hpp"

#include <algorithm>
#include <climits>
#include <map>
#include <string_view>

#include "io/image/text_fields.hpp"

namespace tvdenoise::io {
namespace {

// Counts are capped so that a product of two cannot overflow.
std::size_t capped_product(std::size_t a, std::size_t b) {
  return std::min<std::size_t>(a * b, UINT_MAX);
}

struct StackAxis {
  char letter;
  std::size_t length;
};

// The one that varies fastest comes first.
using StackAxes = std::vector<StackAxis>;

// Planes beyond the axes' end continue in z, unless the axes name some other order.
void place_plane(const StackAxes& axes, std::size_t index, Plane& plane) {
  plane.channel = plane.z = 0;
  std::size_t time = 0;
  std::size_t time_stride = 1;
  bool ordered = false;
  for (const auto& [letter, length] : axes) {
    if (length < 2) continue;
    const std::size_t position = index % length;
    index /= length;
    ordered = ordered || letter != 'C';
    if (letter == 'C' || letter == 'Z') {
      (letter == 'C' ? plane.channel : plane.z) = static_cast<int>(position);
    } else {
      time += position * time_stride;
      time_stride = capped_product(time_stride, length);
    }
  }
  plane.time = static_cast<int>(ordered ? time + index * time_stride : 0);
  if (!ordered) plane.z = static_cast<int>(index);
}

struct VoxelSide {
  double length;
  std::string_view unit;
};

std::optional<double> micrometres_in(std::string_view unit) {
  // Micro is written as its own sign, as Greek mu, and by ImageJ as an escape.
  constexpr auto kUnits = std::to_array<std::pair<std::string_view, double>>({{"pm", 1e-6},
                                                                              {"\u00C5", 1e-4},
                                                                              {"nm", 1e-3},
                                                                              {"um", 1},
                                                                              {"\u00B5m", 1},
                                                                              {"\u03BCm", 1},
                                                                              {"\\u00B5m", 1},
                                                                              {"micron", 1},
                                                                              {"microns", 1},
                                                                              {"mm", 1e3},
                                                                              {"cm", 1e4},
                                                                              {"m", 1e6}});
  for (const auto& [name, size] : kUnits) {
    if (name == unit) return size;
  }
  return std::nullopt;
}

struct Voxel {
  std::optional<Spacing> spacing;
  std::optional<double> pixel_size;
};

Voxel voxel_with(const std::array<VoxelSide, 3>& sides) {
  const bool one_unit = sides[0].unit == sides[1].unit && sides[1].unit == sides[2].unit;
  Spacing lengths;
  for (int i = 0; i < 3; ++i)
    lengths[i] = sides[i].length * (one_unit ? 1 : micrometres_in(sides[i].unit).value_or(0));
  const double width = std::abs(sides[2].length) * micrometres_in(sides[2].unit).value_or(0);
  return {relative_spacing(lengths), std::isnormal(width) ? std::optional(width) : std::nullopt};
}

std::string_view imagej_value(std::string_view description, const std::string& key) {
  return text_after(description, "\n" + key + "=", '\n');
}

StackAxes imagej_axes(std::string_view description) {
  const auto count = [&](const char* key) {
    return leading_number<unsigned>(imagej_value(description, key)).value_or(1);
  };
  StackAxes axes{{'C', count("channels")}, {'Z', count("slices")}, {'T', count("frames")}};
  const std::string_view order = imagej_value(description, "order");
  const auto place = [&](const StackAxis& axis) {
    return order.find(static_cast<char>(std::tolower(axis.letter)));
  };
  std::stable_sort(axes.begin(), axes.end(),
                   [&](const StackAxis& a, const StackAxis& b) { return place(a) < place(b); });
  return axes;
}

Voxel imagej_voxel(std::string_view description, cv::Size2d pixel, bool in_centimetres) {
  const std::string_view unit = imagej_value(description, "unit");
  // ImageJ takes the resolution to be in the description's unit, except in this case, which is
  // Micro-Manager's.
  if (in_centimetres && unit == "um") pixel = pixel * 1e4;
  const auto unit_of = [&](const char* key) {
    const std::string_view own = imagej_value(description, key);
    return own.empty() ? unit : own;
  };
  // ImageJ leaves out a spacing of 1. Without a scientific unit, that is more likely no calibration at all.
  const double depth = imagej_number(description, "spacing").value_or(micrometres_in(unit) ? 1 : 0);
  return voxel_with({{{depth, unit_of("zunit")}, {pixel.height, unit_of("yunit")}, {pixel.width, unit}}});
}

// tifffile writes {"shape": [4, 2, 64, 64], "axes": "TCYX"}.
std::vector<std::size_t> tifffile_shape(std::string_view description) {
  std::vector<std::size_t> shape;
  if (!description.starts_with('{')) return shape;
  std::string_view list = text_after(description, "\"shape\": [", ']');
  while (const auto length = leading_number<unsigned>(list)) {
    shape.push_back(*length);
    list = text_after(list, ", ", ']');
  }
  return shape;
}

StackAxes tifffile_axes(std::string_view description, std::size_t planes) {
  const std::vector<std::size_t> shape = tifffile_shape(description);
  std::string letters(text_after(description, "\"axes\": \"", '"'));
  if (letters.size() != shape.size()) letters.assign(shape.size(), 'Q');
  StackAxes axes;
  std::size_t covered = 1;
  for (std::size_t i = 0; i < std::min(letters.find_first_of("SYX"), shape.size()) && covered < planes; ++i) {
    if (shape[i] > 1) axes.insert(axes.begin(), {letters[i], shape[i]});
    covered = capped_product(covered, shape[i]);
  }
  // As in NumPy's habit, the last axis with no known meaning is depth.
  const auto depth = std::find_if(axes.begin(), axes.end(), [](const StackAxis& axis) {
    return axis.letter != 'C' && axis.letter != 'T';
  });
  if (depth != axes.end() && letters.find('Z') == std::string::npos) depth->letter = 'Z';
  return axes;
}

std::string_view xml_attribute(const XmlAttributes& attributes, const std::string& name,
                               std::string_view otherwise = {}) {
  const auto found = attributes.find(name);
  return found == attributes.end() ? otherwise : found->second;
}

std::size_t count_attribute(const XmlAttributes& attributes, const std::string& name, std::size_t otherwise) {
  return leading_number<unsigned>(xml_attribute(attributes, name)).value_or(otherwise);
}

Voxel ome_voxel(const XmlAttributes& pixels) {
  const auto side = [&](const std::string& name) {
    return VoxelSide{leading_number<double>(xml_attribute(pixels, name)).value_or(0),
                     xml_attribute(pixels, name + "Unit", "um")};
  };
  return voxel_with({side("PhysicalSizeZ"), side("PhysicalSizeY"), side("PhysicalSizeX")});
}

void place_ome_image(const OmeImage& image, std::map<std::pair<const OmeImage*, int>, int>& channels,
                     std::vector<Plane>& planes) {
  StackAxes axes;
  for (const char letter : xml_attribute(image.pixels, "DimensionOrder", "XYCZT")) {
    if (letter == 'X' || letter == 'Y') continue;
    const std::size_t together = letter == 'C' ? count_attribute(image.channel, "SamplesPerPixel", 1) : 1;
    axes.push_back({letter, count_attribute(image.pixels, std::string("Size") + letter, 1) /
                                std::max<std::size_t>(together, 1)});
  }
  const Voxel voxel = ome_voxel(image.pixels);
  for (const XmlAttributes& run : image.runs) {
    std::size_t first = 0;
    std::size_t stride = 1;
    for (const auto& [letter, length] : axes) {
      first += capped_product(count_attribute(run, std::string("First") + letter, 0), stride);
      stride = capped_product(stride, length);
    }
    const std::size_t page = count_attribute(run, "IFD", 0);
    const std::size_t count = count_attribute(run, "PlaneCount", run.contains("IFD") ? 1 : stride);
    for (std::size_t i = 0; i < count && page + i < planes.size(); ++i) {
      Plane& plane = planes[page + i];
      place_plane(axes, first + i, plane);
      const auto next = static_cast<int>(channels.size());
      plane.channel = channels.try_emplace({&image, plane.channel}, next).first->second;
      plane.spacing = voxel.spacing;
      plane.pixel_size = voxel.pixel_size;
    }
  }
}

}  // namespace

bool is_imagej_description(std::string_view description) {
  return description.starts_with("ImageJ=") || description.starts_with("SCIFIO=");
}

std::optional<double> imagej_number(std::string_view description, const std::string& key) {
  return is_imagej_description(description) ? leading_number<double>(imagej_value(description, key))
                                            : std::nullopt;
}

std::size_t described_planes(std::string_view description, const Layout& layout) {
  double planes = 1 / (static_cast<double>(layout.pixel_count()) * layout.channels);
  const std::vector<std::size_t> shape = tifffile_shape(description);
  for (const std::size_t length : shape) planes *= static_cast<double>(length);
  if (shape.empty()) planes = imagej_number(description, "images").value_or(0);
  return planes > 0 ? static_cast<std::size_t>(std::min<double>(UINT_MAX, planes + 0.5)) : 0;
}

void place_planes(const std::map<std::size_t, std::string>& descriptions, cv::Size2d pixel,
                  bool in_centimetres, std::vector<Plane>& planes) {
  const auto length = [&](const auto& entry) {
    return described_planes(entry.second, planes[entry.first].layout);
  };
  int channels = 0;
  for (auto series = descriptions.begin(); series != descriptions.end();) {
    // Pages that were each written alone are one stack. A stack with its own description is another series.
    const auto& [start, description] = *series;
    const std::size_t count = length(*series);
    series = descriptions.lower_bound(start + std::max<std::size_t>(count, 1));
    while (count <= 1 && series != descriptions.end() && length(*series) <= 1) ++series;
    const std::size_t end = series == descriptions.end() ? planes.size() : series->first;

    const bool imagej = is_imagej_description(description);
    const StackAxes axes = imagej ? imagej_axes(description) : tifffile_axes(description, end - start);
    const Voxel voxel = imagej ? imagej_voxel(description, pixel, in_centimetres) : Voxel{};
    const int first_channel = channels;
    for (std::size_t i = start; i < end; ++i) {
      place_plane(axes, i - start, planes[i]);
      planes[i].spacing = voxel.spacing;
      planes[i].pixel_size = voxel.pixel_size;
      planes[i].channel += first_channel;
      channels = std::max(channels, planes[i].channel + 1);
    }
  }
}

std::size_t place_ome_planes(const std::vector<OmeImage>& images, std::vector<Plane>& planes) {
  for (Plane& plane : planes) plane.channel = -1;
  std::map<std::pair<const OmeImage*, int>, int> channels;
  for (const OmeImage& image : images) place_ome_image(image, channels, planes);
  int left = 0;
  for (Plane& plane : planes) {
    if (plane.channel >= 0) continue;
    plane.channel = static_cast<int>(channels.size());
    if (!plane.preview) plane.z = left++;
  }
  return left;
}

}  // namespace tvdenoise::io
