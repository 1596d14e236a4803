#pragma once

#include <functional>
#include <memory>

#include "imaging/joint/member.hpp"
#include "imaging/planes/image_planes.hpp"
#include "tvdenoise/stack.hpp"

namespace tvdenoise::imaging::joint {

using PlaneSink = std::function<void(std::size_t, const cv::Mat&)>;

/// A member with the samples that it came from.
struct StoredMember {
  cv::Mat image;                           ///< All its channels.
  std::shared_ptr<const Options> options;  ///< With the image's mask and noise map.
  const Settings* given = nullptr;
  std::shared_ptr<const ImagePlanes> samples;
  Member member;  ///< Without its noise.
};

/// A stack as members: its planes or volumes, or the channels of the only one. Each member of the first kind
/// has a part in every problem, which is a channel or the colour.
class MemberStack {
 public:
  /// Reads the first plane. The stack must outlive this. Throws Error.
  MemberStack(const Stack& stack, int depth, const Options& options);

  [[nodiscard]] int members() const { return members_; }
  [[nodiscard]] int problems() const { return of_channels_ ? 1 : static_cast<int>(groups_.size()); }
  [[nodiscard]] bool of_channels() const { return of_channels_; }
  [[nodiscard]] int depth() const { return depth_; }
  /// Of a member, in all problems together.
  [[nodiscard]] std::size_t samples() const;
  [[nodiscard]] std::size_t pixels() const { return samples() / problems() / groups_.front().size(); }
  /// Of the samples as they are stored, their masks and their maps: for each member, and once for all.
  [[nodiscard]] std::size_t bytes_each() const { return of_channels_ ? 0 : stored_bytes_; }
  [[nodiscard]] std::size_t bytes_once() const { return 3 * stored_bytes_; }

  /// By problem. Throws Error if a plane is unlike the first.
  std::vector<StoredMember> read(int member);
  /// In order. Uses the results as scratch. Returns the sum of the squared changes, in sample values.
  double write(int member, const std::vector<StoredMember>& stored, std::vector<Planes>& results,
               const PlaneSink& sink);

 private:
  [[nodiscard]] StackPlane read_plane(std::size_t index) const;
  /// A copy of a plane, or of a volume as a tall plane, with the mosaic's sites as channels.
  [[nodiscard]] StackPlane read_tall(int index) const;

  const Stack& stack_;
  int depth_;
  Options options_;
  int period_ = 1;  // of the mosaic
  cv::Size size_;
  int type_ = -1;
  bool mapped_ = false;
  std::size_t stored_bytes_ = 0;
  std::vector<std::vector<int>> groups_;
  bool of_channels_ = false;
  int members_ = 0;
  StackPlane first_;  // until it is used
  cv::Mat output_;
};

/// The period of a checked mosaic; 2 if none shows.
int period_of_mosaic(const cv::Mat& image, const Options& options);

}  // namespace tvdenoise::imaging::joint
