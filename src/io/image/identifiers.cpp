#include "io/image/identifiers.hpp"

#include <zlib.h>

#include <algorithm>
#include <boost/uuid/name_generator_sha1.hpp>
#include <boost/uuid/uuid_io.hpp>

namespace tvdenoise::io {
namespace {

boost::uuids::uuid hashed_uuid(const std::string& name) {
  return boost::uuids::name_generator_sha1(boost::uuids::ns::oid())("tvdenoise " + name);
}

}  // namespace

std::string uuid_from(const std::string& name) {
  return boost::uuids::to_string(hashed_uuid(name));
}

std::string dicom_uid_from(const std::string& name) {
  __uint128_t number = 0;
  for (const std::uint8_t byte : hashed_uuid(name)) number = number << 8 | byte;
  std::string digits;
  for (; number > 0; number /= 10) digits.insert(digits.begin(), static_cast<char>('0' + number % 10));
  return "2.25." + digits;  // the root for UUIDs
}

std::string fingerprint(const cv::Mat& pixels) {
  uLong sum = 0;
  for (int y = 0; y < pixels.rows; ++y) sum = crc32_z(sum, pixels.ptr(y), pixels.cols * pixels.elemSize());
  return " " + std::to_string(sum);
}

}  // namespace tvdenoise::io
