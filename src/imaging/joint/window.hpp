#pragma once

#include "imaging/joint/joint_run.hpp"
#include "imaging/joint/member_stack.hpp"
#include "imaging/joint/picture_prior.hpp"

namespace tvdenoise::imaging::joint {

/// One problem's part in some consecutive members, with their noise measured. Dead bands and pictures without
/// noise take no part, and neither do copies of the member before, whose noise is not their own.
class Window {
 public:
  /// The stored members must outlive this.
  Window(std::vector<const StoredMember*> stored, int depth, const Reporter& report);

  /// Those that take part.
  [[nodiscard]] const Members& members() const { return members_; }
  [[nodiscard]] bool takes_part(int stored) const { return member_of_[stored] >= 0; }
  /// The noise that is typical of them, in sample values.
  [[nodiscard]] double sigma() const { return sigma_; }
  [[nodiscard]] PicturePrior prior(std::optional<std::size_t> solve_bytes) const;

  /// The planes of each stored member. Notes in `outcome` what was done.
  std::vector<Planes> denoise(PicturePrior solver, JointOutcome& outcome, const Reporter& report) const;

 private:
  void measure_noise(const std::vector<int>& sources, const Reporter& report);

  std::vector<const StoredMember*> stored_;
  int depth_;
  Members members_;
  std::vector<int> member_of_;  // for each stored member; -1 if it stays as it is
  double sigma_ = 0;
};

bool noise_is_given(const Settings& given, const Options& options);

/// Shifts each plane of a result to the member's total, also where writing will clip it.
void restore_total(const Member& member, Planes& result);

}  // namespace tvdenoise::imaging::joint
