#pragma once

#include <vector>

#include "imaging/noise/noise_model.hpp"
#include "imaging/priors/candidates.hpp"
#include "solvers/splitting/splitting.hpp"
#include "tvdenoise/options.hpp"

namespace tvdenoise::imaging {

/// Everything that decides the result for one problem, in the units of its planes.
struct Parameters {
  Grid grid;
  MeshKind mesh = MeshKind::uniform;
  solvers::Model model;
  NoiseLevels noise;
  NoiseModel noise_model;
  double edge_weight = 0;
  double trend = 0;
  double strength = 1;  ///< Of the filters after the solve.
  std::array<Shares, 2> shares{alone(kSolveCandidate), alone(kSolveCandidate)};  ///< For luma and chroma.
  double give_back = 0;
  /// Each plane of a volume is solved and filtered as an image.
  bool planes_apart = false;
  int effort = 1;
  double tolerance = Options().tolerance / 255;
  double promised_tolerance = 0;  ///< What the user asked for, if the above is tighter.
  int max_iterations = Options().max_iterations;
  double intensity = 1;  ///< That of 1 in the planes.

  [[nodiscard]] bool blends(int candidate) const { return shares[0][candidate] + shares[1][candidate] > 0; }
  /// Weakens the gradient between a volume's planes by this factor.
  void couple_planes(double coupling);

  /// For each plane, the size of fluctuations that the mesh need not resolve.
  [[nodiscard]] std::vector<float> ignorable_levels() const;

  /// How far a solve must look along an axis, as a multiple of `step`.
  [[nodiscard]] int halo(int axis, int step) const;

  [[nodiscard]] solvers::SweepRule sweep_rule(std::function<void(double)> checkpoint,
                                              bool warm = false) const {
    // What is wrong with a warm start lies in long waves; the last solve has taken out the short ones.
    return {tolerance, max_iterations, std::move(checkpoint), promised_tolerance, 0, warm ? 1.0 : 0.0, warm};
  }
};

}  // namespace tvdenoise::imaging
