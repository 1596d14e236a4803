#include "runtime/plane.hpp"

#include <algorithm>
#include <memory>

#include "runtime/arena.hpp"
#include "runtime/lasting.hpp"
#include "runtime/parallel.hpp"

namespace tvdenoise::runtime {
namespace {

class PlaneAllocator final : public cv::MatAllocator {
 public:
  cv::UMatData* allocate(int dimensions, const int* sizes, int type, void* /*user_data*/, std::size_t* steps,
                         cv::AccessFlag /*access*/, cv::UMatUsageFlags /*usage*/) const override {
    std::size_t bytes = CV_ELEM_SIZE(type);
    for (int axis = dimensions - 1; axis >= 0; --axis) {
      steps[axis] = bytes;
      bytes *= sizes[axis];
    }
    auto data = std::make_unique<cv::UMatData>(this);
    data->data = data->origdata = static_cast<uchar*>(runtime::allocate(bytes));
    data->size = bytes;
    return data.release();
  }

  bool allocate(cv::UMatData* data, cv::AccessFlag /*access*/, cv::UMatUsageFlags /*usage*/) const override {
    return data != nullptr;
  }

  void deallocate(cv::UMatData* data) const override {
    release(data->origdata, data->size);
    delete data;
  }
};

}  // namespace

cv::Mat make_plane(cv::Size size, int type) {
  cv::Mat plane;
  plane.allocator = &lasting<PlaneAllocator>();
  plane.create(size, type);
  return plane;
}

cv::Mat make_result(cv::Size size, int type) {
  constexpr std::size_t kMostMapped = std::size_t{4} << 20;  // a larger result has huge pages, and few faults
  constexpr std::size_t kPiece = std::size_t{64} << 10;      // so that no task waits for long
  cv::Mat result(size, type);
  const std::size_t bytes = result.total() * result.elemSize();
  prefer_huge_pages(result.data, bytes);
  for (std::size_t at = 0; at < std::min(bytes, kMostMapped); at += kPiece)
    when_idle([=] { map_pages(result.data + at, std::min(kPiece, bytes - at)); });
  return result;
}

}  // namespace tvdenoise::runtime
