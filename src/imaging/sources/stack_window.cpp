#include "imaging/sources/stack_window.hpp"

#include "imaging/planes/sample_rows.hpp"
#include "imaging/sources/image_checks.hpp"
#include "runtime/caller_scope.hpp"

namespace tvdenoise::imaging {

double StackWindow::bytes_per_sample() const {
  const auto& [image, options] = stack.first();
  const auto bytes = [](const cv::Mat& matrix) { return matrix.empty() ? 0 : matrix.elemSize(); };
  // A lone problem's planes are written at once.
  const int output = problems > 1 ? CV_ELEM_SIZE(output_type(image, options)) : 0;
  return static_cast<double>(bytes(image) + bytes(options.mask) + bytes(options.noise_map)) + output +
         (options.despike ? image.channels() : 0);
}

const CheckedPlane& StackWindow::input(int z) {
  while (first_ + std::ssize(pending_) <= z) {
    CheckedPlane plane = stack.read(first_ + static_cast<int>(pending_.size()));
    for (cv::Mat* kept : {&plane.image, &plane.options.mask, &plane.options.noise_map}) *kept = kept->clone();
    pending_.push_back({std::move(plane)});
  }
  return pending_[z - first_].input;
}

cv::Mat& StackWindow::output(int z) {
  auto& [input, output, finished] = pending_[z - first_];
  if (!output.empty()) return output;
  output.create(input.image.size(), output_type(input.image, input.options));
  if (input.options.opacity_channel) copy_channel(input.image, *input.options.opacity_channel, output);
  return output;
}

void StackWindow::finish(int z) {
  if (++pending_[z - first_].finished < problems) return;
  const runtime::CallerScope as_caller;
  write_(first_++, pending_.front().output);
  pending_.pop_front();
}

}  // namespace tvdenoise::imaging
