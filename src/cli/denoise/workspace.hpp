#pragma once

#include <cstdint>
#include <optional>

#include "cli/options/command.hpp"
#include "io/codecs/image_reader.hpp"
#include "runtime/arena.hpp"
#include "runtime/parallel.hpp"

namespace tvdenoise::cli {

/// Above this, a plane's encoder should get the solver's memory, and starting afresh costs next to nothing.
constexpr std::uint64_t kMostPixelsOfSmallPlane = 4'000'000;

/// The threads and the working memory of one thread's calls. For small planes they are made ready while the
/// first is decoded, and kept for the next planes and files. Otherwise each call has its own.
class Workspace {
 public:
  explicit Workspace(const Command& command) : command_(command) {}

  /// Before each job, outside any call.
  void prepare_for(const io::ImageReader& reader);
  /// Room for the result of `image`, or an empty matrix if the call is to find its own.
  [[nodiscard]] cv::Mat result_for(const cv::Mat& image, const Options& options) const;

 private:
  struct Kept {
    explicit Kept(int threads) : team(threads) {}

    runtime::ArenaScope arena;
    runtime::TeamScope team;
  };

  const Command& command_;
  std::optional<Kept> kept_;
};

}  // namespace tvdenoise::cli
