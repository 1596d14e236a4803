#include "imaging/priors/image_refinement.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>
#include <optional>

#include "adapt/adaptive_loop.hpp"

namespace tvdenoise::imaging {
namespace {

constexpr int kAdaptiveRounds = 3;
/// Sweeps in the rounds that only place triangles. More place them no better.
constexpr int kRoughSweeps = 2;
/// For the meshes that precede the first under strong smoothing.
constexpr double kCoarseTolerance = 0.3 / 255;
constexpr int kMostCoarseSweeps = 400;
/// Where one such mesh is enough and rough rounds follow, more sweeps on it leave no less error in the end.
constexpr int kLoneCoarseSweeps = 4;

/// Rough rounds take out the short waves. Where the plateaus are made of large triangles, that is most of the
/// error; on a mesh that is nearly as fine as the pixels it is not.
double long_waves_after_rough_rounds(const mesh::BlockMesh& mesh) {
  // Triangles per pixel. On photographs, the error for a given change doubles between these.
  constexpr double kSparse = 0.6;
  constexpr double kDense = 1.6;
  const double density =
      static_cast<double>(mesh.triangles_in_tiles(mesh.layout.tiles())) / mesh.layout.size.area();
  return std::clamp((density - kSparse) / (kDense - kSparse), 0.0, 1.0);
}

/// A solve that starts from the data has mostly their noise to lose, and the large triangles of a graded mesh
/// are quick to level what is left.
double long_waves_in_noisy_data(const Parameters& parameters) {
  // At this, photographs end about as near their minimiser as on the pixel mesh.
  constexpr double kUnderFullNoise = -0.6;
  return kUnderFullNoise * std::min(1.0, parameters.noise.luma * parameters.model.alpha);
}

/// The adaptive loop's view of an image region.
class ImageRefinement {
 public:
  ImageRefinement(MeshedRegion& region, mesh::SplitMap& splits, const ImageDetail& detail,
                  const Parameters& parameters, const Reporter& report)
      : region_(region),
        splits_(splits),
        detail_(detail),
        parameters_(parameters),
        report_(report),
        last_round_(parameters.mesh == MeshKind::adaptive ? kAdaptiveRounds : 1) {
    approach_first_mesh();
  }

  /// Earlier rounds only place the triangles. Their accuracy is fixed, so the mesh does not depend on the
  /// tolerance.
  void solve() {
    const Reporter report =
        report_.part((round_ - 1.0) / last_round_, static_cast<double>(round_) / last_round_);
    const auto checkpoint = [&](double done) { report(done, {}); };
    solvers::SweepRule rule = round_ < last_round_ ? solvers::SweepRule{0, kRoughSweeps, checkpoint}
                                                   : parameters_.sweep_rule(checkpoint);
    if (round_ == kAdaptiveRounds) {
      rule.head_start = kRoughSweeps;  // the last refinement adds little
      // The error is a mean over channels, and colour photographs meet the tolerance with a third.
      rule.long_waves = long_waves_after_rough_rounds(region_.mesh()) / parameters_.model.channels;
    }
    if (last_round_ == 1 && !approached_) rule.long_waves = long_waves_in_noisy_data(parameters_);
    last_solve_ = region_.solve(rule);
    iterations_ += last_solve_.iterations;
  }

  /// Nothing is marked after the last solve, so its indicators serve only the report.
  [[nodiscard]] runtime::Array<float> estimate() {
    if (report_.wants_rounds()) return indicators();
    return round_ < last_round_ ? marking().indicators(region_, Triangles::splittable)
                                : runtime::Array<float>();
  }
  [[nodiscard]] runtime::Array<float> indicators() { return marking().indicators(region_, Triangles::all); }

  [[nodiscard]] Marked mark(const runtime::Array<float>& indicators) {
    return round_ == last_round_ ? Marked{} : marking().mark(region_.mesh(), indicators);
  }

  void refine(const Marked& marked) {
    ImageMarking::split(region_.mesh(), marked, splits_);
    if (round_ == 1) marking().split_at_detail(region_.mesh(), splits_);
    if (round_ + 1 == last_round_) marking_.reset();  // the last mesh may take its memory
    splits_.close();
    region_.remesh(splits_);
    ++round_;
  }

  void report_round(const runtime::Array<float>& indicators, const Marked& marked) const {
    const mesh::BlockLayout& layout = splits_.layout();
    const double mean = cv::sum(cv::_InputArray(indicators.data(), static_cast<int>(indicators.size())))[0] /
                        layout.size.area();
    report_(static_cast<double>(round_) / last_round_,
            Round{round_, region_.mesh().triangles_in_tiles(layout.tiles()), last_solve_.iterations,
                  parameters_.intensity * std::sqrt(mean / parameters_.model.channels), marked.count});
  }

  /// Solves to the tolerance if the loop has not.
  solvers::SolveOutcome finish() {
    if (round_ < last_round_ || last_round_ == 1) {
      round_ = last_round_;
      solve();
    }
    return {iterations_, last_solve_.converged};
  }

 private:
  const ImageMarking& marking() {
    return marking_ ? *marking_ : marking_.emplace(splits_.layout(), detail_, parameters_);
  }

  /// Under strong smoothing, plateaus span many triangles, and coarser meshes level them first.
  void approach_first_mesh() {
    const double alpha = parameters_.model.weakest_alpha();
    const bool lone = 4 * alpha > solvers::kLeastDirectAlpha;  // the spacing 2 at most
    const int most_sweeps = lone && last_round_ > 1 ? kLoneCoarseSweeps : kMostCoarseSweeps;
    for (int spacing = mesh::kBlockSide / 2; spacing > 1; spacing /= 2) {
      if (alpha * spacing > solvers::kLeastDirectAlpha) continue;
      approached_ = true;
      region_.remesh(splits_.coarsened(spacing));
      region_.solve({kCoarseTolerance, most_sweeps, [&](double /*done*/) { report_(0, {}); }});
    }
    region_.remesh(splits_);
  }

  MeshedRegion& region_;
  mesh::SplitMap& splits_;
  const ImageDetail& detail_;
  const Parameters& parameters_;
  const Reporter& report_;
  std::optional<ImageMarking> marking_;
  int last_round_;
  bool approached_ = false;  // by coarser meshes
  int round_ = 1;
  int iterations_ = 0;
  solvers::SolveOutcome last_solve_;
};

}  // namespace

RefinementOutcome solve_and_refine(MeshedRegion& region, mesh::SplitMap& splits, const ImageDetail& detail,
                                   const Parameters& parameters, const Reporter& report,
                                   bool wants_indicators) {
  ImageRefinement refinement(region, splits, detail, parameters, report);
  if (parameters.mesh == MeshKind::adaptive) {
    adapt::run_adaptive_loop(refinement, [&](const auto& indicators, const auto& marked) {
      if (report.wants_rounds()) refinement.report_round(indicators, marked);
    });
  }
  RefinementOutcome outcome{refinement.finish(), {}};
  if (wants_indicators) outcome.indicators = refinement.indicators();
  return outcome;
}

}  // namespace tvdenoise::imaging
