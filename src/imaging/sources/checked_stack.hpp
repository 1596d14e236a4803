#pragma once

#include <map>

#include "imaging/planes/field.hpp"
#include "imaging/sources/cleaned_image.hpp"
#include "tvdenoise/stack.hpp"

namespace tvdenoise::imaging {

/// One plane of a volume, as an image with its options.
struct CheckedPlane {
  cv::Mat image;
  Options options;
};

/// A stack that can be solved as a volume with these options. Both must outlive this.
class CheckedStack {
 public:
  /// Reads the first plane. Throws Error.
  CheckedStack(const Stack& stack, const Options& options);

  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] int planes() const { return static_cast<int>(stack_.planes); }
  [[nodiscard]] cv::Size size() const { return first_.image.size(); }
  /// With the shortest side of a voxel as 1.
  [[nodiscard]] Grid grid() const;
  /// For its shape and types. Its samples may since have changed.
  [[nodiscard]] const CheckedPlane& first() const { return first_; }

  /// The matrices are the caller's, and may change with the next read. Throws Error if the plane is unlike
  /// the first. It comes without the patterns that the options ask to remove.
  [[nodiscard]] CheckedPlane read(int plane) const;
  /// In words: those of the first plane read that had any.
  [[nodiscard]] const std::string& patterns_found() const { return patterns_found_; }

 private:
  [[nodiscard]] CheckedPlane read_unchecked(int plane) const;
  [[nodiscard]] cv::Mat without_patterns(int number, const CheckedPlane& plane) const;

  const Stack& stack_;
  const Options& options_;
  CheckedPlane first_;
  mutable std::map<int, cv::Mat> cleaned_;
  mutable std::string patterns_found_;
};

}  // namespace tvdenoise::imaging
