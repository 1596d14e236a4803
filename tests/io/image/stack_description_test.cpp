#include "io/image/stack_description.hpp"

#include <doctest/doctest.h>

namespace tvdenoise::io {
namespace {

std::vector<Plane> placed(const std::string& description, std::size_t count, cv::Size2d pixel = {1, 1},
                          bool in_centimetres = false) {
  std::vector<Plane> planes(count);
  for (Plane& plane : planes) set_size(plane.layout, 9, 9);
  if (is_ome_description(description)) {
    place_ome_planes(read_ome(description, "own.tif", {}).value(), planes);
  } else {
    place_planes({{0, description}}, pixel, in_centimetres, planes);
  }
  return planes;
}

std::vector<int> channel_of_each_plane(const std::string& description, std::size_t count) {
  std::vector<int> channels;
  for (const Plane& plane : placed(description, count)) channels.push_back(plane.channel);
  return channels;
}

std::string ome_image(const std::string& order, const std::string& content) {
  return "<Image><Pixels DimensionOrder='" + order + "' SizeC='2' SizeZ='3' SizeT='1'>" + content +
         "</Pixels></Image>";
}

std::vector<int> ome_channels(const std::string& images, std::size_t planes) {
  return channel_of_each_plane("<?xml version='1.0'?><OME UUID='urn:a'>" + images + "</OME>", planes);
}

TEST_CASE("ImageJ's and tifffile's descriptions give each plane's channel") {
  CHECK(channel_of_each_plane("ImageJ=1\nimages=4\nchannels=2\n", 4) == std::vector{0, 1, 0, 1});
  CHECK(channel_of_each_plane("ImageJ=1\nchannels=0\n", 2) == std::vector{0, 0});
  CHECK(channel_of_each_plane(R"({"shape": [2, 2, 9, 9], "axes": "CZYX"})", 4) == std::vector{0, 0, 1, 1});
  CHECK(channel_of_each_plane(R"({"shape": [2, 9, 9, 3], "axes": "ZYXC"})", 2) == std::vector{0, 0});
  CHECK(channel_of_each_plane("ImageJ=1\nchannels=2\nslices=2\norder=zct\n", 4) == std::vector{0, 0, 1, 1});
  CHECK(channel_of_each_plane("ImageJ=1\nchannels=2\nslices=2\norder=xyczt(default)\n", 4) ==
        std::vector{0, 1, 0, 1});
  CHECK(channel_of_each_plane("holiday", 2) == std::vector{0, 0});
}

TEST_CASE("OME-XML gives each plane's channel") {
  CHECK(ome_channels(ome_image("XYCZT", "<TiffData/>"), 6) == std::vector{0, 1, 0, 1, 0, 1});
  CHECK(ome_channels(ome_image("XYZCT", "<TiffData/>"), 6) == std::vector{0, 0, 0, 1, 1, 1});
  SUBCASE("two images share no settings") {
    const std::string images = ome_image("XYCZT", "<TiffData IFD='0' PlaneCount='2'/>") +
                               ome_image("XYCZT", "<TiffData IFD='2' PlaneCount='2'/>");
    CHECK(ome_channels(images, 4) == std::vector{0, 1, 2, 3});
  }
  SUBCASE("planes in other files do not count") {
    const std::string runs =
        "<TiffData IFD='0' FirstC='1' PlaneCount='3'><UUID>urn:a</UUID></TiffData>"
        "<TiffData IFD='1' FirstC='0'><UUID>urn:b</UUID></TiffData>";
    CHECK(ome_channels(ome_image("XYZCT", runs), 3) == std::vector{0, 0, 0});
  }
}

TEST_CASE("OME-XML is read as microscopes write it") {
  const std::string image = ome_image("XYCZT", "<TiffData/>");
  const std::vector in_turns{0, 1, 0, 1};
  CHECK(channel_of_each_plane("\xEF\xBB\xBF\n<?xml version='1.0'?><OME>" + image + "</OME>", 4) == in_turns);
  CHECK(channel_of_each_plane("<?xml version='1.0' encoding='UTF-8'?><OME Unit='\xB5m'>" + image + "</OME>",
                              4) == in_turns);
  CHECK(channel_of_each_plane("<OME>" + ome_image("XYCZT", "") + "</OME>", 4) == in_turns);
  const std::string by_name =
      "<TiffData PlaneCount='4'><UUID FileName='own.tif'>urn:a</UUID></TiffData>"
      "<TiffData IFD='1'><UUID FileName='other.tif'>urn:b</UUID></TiffData>";
  CHECK(channel_of_each_plane("<OME>" + ome_image("XYCZT", by_name) + "</OME>", 4) == in_turns);
  // Pages that it does not list join no image.
  CHECK(ome_channels(ome_image("XYZCT", "<TiffData PlaneCount='2'/>"), 4) == std::vector{0, 0, 1, 1});
}

TEST_CASE("stacks with their own descriptions are apart, and pages that were written one by one are not") {
  const auto channels = [](const std::map<std::size_t, std::string>& descriptions) {
    std::vector<Plane> planes = placed("", 4);
    place_planes(descriptions, {1, 1}, false, planes);
    std::string numbers;
    for (const Plane& plane : planes) numbers += std::to_string(plane.channel);
    return numbers;
  };
  const std::string one = R"({"shape": [9, 9]})";
  const std::string two = R"({"shape": [2, 9, 9]})";
  const std::string four = "ImageJ=1\nimages=4\n";
  CHECK(channels({{0, two}, {2, two}}) == "0011");
  CHECK(channels({{0, one}, {1, one}, {2, "ImageJ=1\nimages=2\nchannels=2\n"}}) == "0012");
  CHECK(channels({{0, one}, {1, one}, {2, one}, {3, one}}) == "0000");
  CHECK(channels({{0, four}, {1, four}, {2, four}, {3, four}}) == "0000");
}

// The channel, z and time of each plane.
std::string places(const std::string& description, std::size_t count) {
  std::string text;
  for (const Plane& plane : placed(description, count))
    text += std::to_string(plane.channel) + std::to_string(plane.z) + std::to_string(plane.time) + " ";
  return text;
}

TEST_CASE("descriptions give each plane's depth and time") {
  CHECK(places("", 3) == "000 010 020 ");
  CHECK(places("ImageJ=1\nslices=2\nframes=2\n", 4) == "000 010 001 011 ");
  CHECK(places("ImageJ=1\nchannels=2\nframes=2\n", 4) == "000 100 001 101 ");
  CHECK(places("ImageJ=1\nchannels=2\n", 4) == "000 100 010 110 ");
  CHECK(places(R"({"shape": [2, 2, 9, 9, 3]})", 4) == "000 010 001 011 ");
  CHECK(places(R"({"shape": [2, 2, 9, 9], "axes": "ZTYX"})", 4) == "000 001 010 011 ");
  CHECK(places("<OME>" + ome_image("XYCZT", "<TiffData/>") + "</OME>", 4) == "000 100 010 110 ");
  const std::string backwards = "<TiffData IFD='0' FirstZ='2'/><TiffData IFD='1' PlaneCount='2'/>";
  CHECK(places("<OME>" + ome_image("XYZCT", backwards) + "</OME>", 3) == "020 000 010 ");
}

TEST_CASE("calibrations give the voxel's sides, in any units") {
  const auto spacing = [](const std::string& description) {
    return placed(description, 2, {0.25, 0.5})[0].spacing;
  };
  CHECK(spacing("ImageJ=1\nunit=pixel\nspacing=-2\n") == Spacing{8, 2, 1});
  CHECK(spacing("ImageJ=1\nunit=\\u00B5m\n") == Spacing{4, 2, 1});
  CHECK(spacing("ImageJ=1\nunit=micron\nzunit=mm\nspacing=1\n") == Spacing{4000, 2, 1});
  CHECK(placed("ImageJ=1\nunit=um\nspacing=2\n", 2, {1e-4, 1e-4}, true)[0].spacing == Spacing{2, 1, 1});
  for (const char* unknown : {"", "ImageJ=1\nunit=inch\n", "ImageJ=1\nspacing=0\n", "ImageJ=1\nspacing=nan\n",
                              "ImageJ=1\nunit=um\nzunit=s\nspacing=2\n"})
    CHECK_FALSE(spacing(unknown));
  const std::string ome = "<OME><Pixels SizeZ='2' PhysicalSizeX='2000' PhysicalSizeY='2000' ";
  CHECK(spacing(ome + "PhysicalSizeZ='1' PhysicalSizeZUnit='mm'><TiffData/></Pixels></OME>") ==
        Spacing{1, 2, 2});
  CHECK_FALSE(spacing(ome + "><TiffData/></Pixels></OME>"));
}

TEST_CASE("descriptions promise planes") {
  const Layout layout = placed("", 1)[0].layout;
  CHECK(described_planes("ImageJ=1\nimages=12\n", layout) == 12);
  CHECK(described_planes(R"({"shape": [3, 4, 9, 9]})", layout) == 12);
  CHECK(described_planes("holiday\nimages=12\n", layout) == 0);
}

}  // namespace
}  // namespace tvdenoise::io
