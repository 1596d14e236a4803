#pragma once

#include <deque>

#include "imaging/joint/joint_run.hpp"
#include "imaging/joint/member_stack.hpp"

// What joining and merging share: how many members are held, and what the caller is told of them.

namespace tvdenoise::imaging::joint {

/// By member and problem.
using HeldMembers = std::deque<std::vector<StoredMember>>;

std::vector<const StoredMember*> of_problem(const HeldMembers& held, int problem);

struct WindowPlan {
  int length = 0;
  std::optional<std::size_t> solve_bytes;  ///< The budget for one call of the prior.
};

/// As many of the `wanted` members as the memory holds. Throws MemoryBudgetTooSmall if those are fewer than
/// `shortest`.
WindowPlan plan_windows(const MemberStack& stack, int wanted, int shortest, const Options& options,
                        std::size_t held_bytes);

JointOutcome start_outcome(const MemberStack& stack, const WindowPlan& plan);

/// Adds one problem's noise, `sigma`, and the warnings that the middle of a member gets when it is denoised
/// alone.
void describe_input(const StoredMember& stored, int depth, double sigma, Summary& summary);

}  // namespace tvdenoise::imaging::joint
