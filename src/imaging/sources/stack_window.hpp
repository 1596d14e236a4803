#pragma once

#include <deque>

#include "imaging/sources/checked_stack.hpp"

namespace tvdenoise::imaging {

using PlaneWriter = std::function<void(std::size_t, const cv::Mat&)>;

/// The planes of a stack that have been read and not yet written. All its problems share them, since a plane
/// is read and written with all its channels.
class StackWindow {
 public:
  /// The stack must outlive this.
  StackWindow(const CheckedStack& of_stack, PlaneWriter write) : stack(of_stack), write_(std::move(write)) {}

  /// Of the memory that each position takes.
  [[nodiscard]] double bytes_per_sample() const;

  /// A copy, which stays until the plane is written.
  const CheckedPlane& input(int z);
  /// For a plane that has been read.
  cv::Mat& output(int z);
  /// One problem has finished the plane. It is written when all have.
  void finish(int z);

  const CheckedStack& stack;
  int problems = 0;

 private:
  struct Pending {
    CheckedPlane input;
    cv::Mat output{};
    int finished = 0;
  };

  PlaneWriter write_;
  std::deque<Pending> pending_;
  int first_ = 0;
};

}  // namespace tvdenoise::imaging
