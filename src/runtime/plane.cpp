#include "runtime/plane.hpp"

#include <memory>

#include "runtime/arena.hpp"
#include "runtime/lasting.hpp"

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
  cv::Mat result(size, type);
  prefer_huge_pages(result.data, result.total() * result.elemSize());
  return result;
}

}  // namespace tvdenoise::runtime
