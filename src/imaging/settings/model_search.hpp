#pragma once

#include "imaging/planes/reporter.hpp"
#include "imaging/settings/risk_estimate.hpp"

namespace tvdenoise::imaging {

/// A voxel has three gradients where a pixel has two, so it bears a larger alpha; less so if it is long.
double fidelity_for_gradients(const Grid& grid, double coupling);

/// Walks downhill on the risk of the solve, one setting at a time.
class ModelSearch {
 public:
  /// All must outlive this.
  ModelSearch(const Grid& grid, const std::vector<Crop>& crops, const ResolvedNoise& noise,
              const ModelChoice& start, const Reporter& report);

  void search_coupling();
  void search_alpha();
  /// After alpha: where that is too high, any trend seems to help.
  void search_trend(bool blends);
  void search_chroma_weight();
  void search_edge_weight();

  RiskEstimate estimate;  ///< For the best coupling.
  ModelChoice best;

 private:
  double risk(const ModelChoice& trial);
  /// Takes the trial if it is better.
  bool offer(const ModelChoice& trial);
  void scale(double ModelChoice::*setting, int most_steps);

  const Grid& grid_;
  const std::vector<Crop>& crops_;
  const ResolvedNoise& noise_;
  const Reporter& report_;
  int trials_ = 0;
  double least_;
};

}  // namespace tvdenoise::imaging
