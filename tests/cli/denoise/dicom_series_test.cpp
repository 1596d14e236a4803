#include <doctest/doctest.h>

#include "support/program_fixture.hpp"

namespace tvdenoise::test {
namespace {

/// In DICOM's explicit little-endian syntax.
std::string dicom_element(int group, int element, const std::string& kind, std::string value) {
  const auto word = [](std::size_t number) {
    return std::string{static_cast<char>(number & 255), static_cast<char>(number >> 8 & 255)};
  };
  if (value.size() % 2 == 1) value += kind == "UI" ? '\0' : ' ';
  const std::string length = kind == "OW" ? word(0) + word(value.size()) + word(0) : word(value.size());
  return word(group) + word(element) + kind + length + value;
}

struct DicomFixture : ProgramFixture {
  static cv::Mat slice_pixels(int seed) {
    return noisy_picture(CV_16U, 2000 + 100 * seed, 60, seed + 1, {24, 20});
  }

  void put_slice(const std::string& name, int series, int instance, double position, const cv::Mat& pixels,
                 int slope = 1) {
    const auto number = [](int value) { return std::string{static_cast<char>(value), '\0'}; };
    const std::string kind = "1.2.840.10008.5.1.4.1.1.2";
    const std::string uid = "1.2.3." + std::to_string(series);
    const std::string own = uid + "." + std::to_string(instance);
    const std::string meta = dicom_element(2, 2, "UI", kind) + dicom_element(2, 3, "UI", own) +
                             dicom_element(2, 0x10, "UI", "1.2.840.10008.1.2.1");
    put_bytes(
        scratch / "scan" / name,
        std::string(128, '\0') + "DICM" +
            dicom_element(2, 0, "UL", number(static_cast<int>(meta.size())) + number(0)) + meta +
            dicom_element(8, 0x16, "UI", kind) + dicom_element(8, 0x18, "UI", own) +
            dicom_element(0x20, 0x0E, "UI", uid) + dicom_element(0x20, 0x13, "IS", std::to_string(instance)) +
            dicom_element(0x20, 0x32, "DS", "0\\0\\" + std::to_string(position)) +
            dicom_element(0x20, 0x37, "DS", R"(1\0\0\0\1\0)") + dicom_element(0x28, 2, "US", number(1)) +
            dicom_element(0x28, 4, "CS", "MONOCHROME2") +
            dicom_element(0x28, 0x10, "US", number(pixels.rows)) +
            dicom_element(0x28, 0x11, "US", number(pixels.cols)) +
            dicom_element(0x28, 0x30, "DS", "0.5\\0.5") + dicom_element(0x28, 0x100, "US", number(16)) +
            dicom_element(0x28, 0x101, "US", number(16)) + dicom_element(0x28, 0x102, "US", number(15)) +
            dicom_element(0x28, 0x103, "US", number(0)) + dicom_element(0x28, 0x1052, "DS", "0") +
            dicom_element(0x28, 0x1053, "DS", std::to_string(slope)) +
            dicom_element(0x7FE0, 0x10, "OW", {pixels.ptr<char>(), 2 * pixels.total()}));
  }

  /// The same planes as one TIFF stack, into stack.tif.
  void denoise_as_stack(const std::vector<cv::Mat>& planes) {
    put_tiff(scratch / "in.tif", planes);
    REQUIRE_MESSAGE(run("in.tif stack.tif --volume --alpha 300 --spacing 3,1,1") == 0, err);
  }
};

TEST_CASE_FIXTURE(DicomFixture, "DICOM slices are sorted by series, position and time, never by name") {
  const std::array names{"c", "IM9", "a", "IM1"};
  std::vector<cv::Mat> planes;
  for (int z = 0; z < 4; ++z) {
    planes.push_back(slice_pixels(z));
    put_slice(names[z], 1, 9 - z, 1.5 * z - 3, planes.back());
    put_slice(names[z] + std::string("x"), 2, z, 1.5 * z, slice_pixels(9));
    put_slice(names[z] + std::string("y"), 2, 4 + z, 1.5 * z, planes.back());
  }
  REQUIRE_MESSAGE(run("scan out --volume --alpha 300") == 0, err);
  CHECK(contains(err, "out/c: 24x20, 4 slices in 1 volume with spacing 3:1:1"));
  CHECK(contains(err, "8 slices in 2 volumes"));
  CHECK_FALSE(contains(err, "jump"));
  denoise_as_stack(planes);
  for (int z = 0; z < 4; ++z) {
    CHECK(same_pixels(pixels("out/" + std::string(names[z])), pixels("stack.tif", z)));
    CHECK(same_pixels(pixels("out/" + std::string(names[z]) + "y"), pixels("stack.tif", z)));
  }
  std::filesystem::remove(scratch / "scan/IM9");
  REQUIRE(run("scan gap --volume --alpha 300") == 0);
  CHECK(contains(err, "the positions jump from c to a"));
}

TEST_CASE_FIXTURE(DicomFixture,
                  "slices that are scaled differently are solved in one scale, and keep their own") {
  std::vector<cv::Mat> planes;
  for (int z = 0; z < 4; ++z) {
    const cv::Mat stored = slice_pixels(z) / (1 + z);
    planes.emplace_back(stored * (1 + z));
    put_slice("s" + std::to_string(z), 1, z, 1.5 * z, stored, 1 + z);
  }
  REQUIRE_MESSAGE(run("scan out --volume --alpha 300") == 0, err);
  denoise_as_stack(planes);
  for (int z = 0; z < 4; ++z)
    CHECK(cv::norm(pixels("out/s" + std::to_string(z)) * (1 + z), pixels("stack.tif", z), cv::NORM_INF) <=
          1 + z);
}

TEST_CASE_FIXTURE(ProgramFixture, "an output records the flags that reproduce it") {
  denoised(noisy_picture(CV_8U, 255, 20), "--despike");
  const std::size_t start = err.find("--", err.find("to reproduce"));
  CHECK(contains(bytes("out.tif"), err.substr(start, err.find('\n', start) - start)));
}

}  // namespace
}  // namespace tvdenoise::test
