#include "benchmarks/disc_study.hpp"

#include <numeric>
#include <utility>

#include "adapt/adaptive_loop.hpp"
#include "adapt/estimator.hpp"
#include "adapt/marking.hpp"
#include "benchmarks/disc_example.hpp"
#include "benchmarks/level_solver.hpp"
#include "solvers/newton/newton.hpp"

namespace tvdenoise::benchmarks {
namespace {

using fem::Element;

/// The example on the current mesh, for adapt::run_adaptive_loop(). The Crouzeix-Raviart solution is always
/// computed, since it gives the dual field; the P1 solution only if it is measured or estimated.
class DiscSequence {
 public:
  DiscSequence(const Study& study, const StudyObserver& observer)
      : study_(study),
        observer_(observer),
        example_((study.example == Example::disc ? DiscExample::single : DiscExample::touching_pair)(
            study.alpha, study.radius)),
        estimated_(study.estimator == Estimator::jump ? Element::crouzeix_raviart : Element::p1),
        mesh_(example_.initial_mesh()) {
    discretisations_.push_back({Element::crouzeix_raviart, {}, {}});
    if (study.element == Element::p1 || estimated_ == Element::p1) {
      discretisations_.push_back({Element::p1, {}, {}});
    }
  }

  void solve() {
    level_ = measure_mesh(mesh_);
    const double epsilon = study_.mesh == MeshKind::uniform ? level_.h : level_.h * level_.h;
    const LevelSolver solver{study_, observer_, level_, epsilon / 20};
    for (Discretisation& one : discretisations_) {
      one.problem = example_.discretise(mesh_, one.element, epsilon);
      one.solution = solver.solve(one.problem, std::move(one.solution), mesh_);
    }
    const Discretisation& nonconforming = with(Element::crouzeix_raviart);
    dual_ =
        reconstruct_dual(mesh_, nonconforming.problem, nonconforming.solution.u, nonconforming.solution.p);

    const Errors errors = example_.errors(mesh_, study_.element, with(study_.element).solution.u);
    level_.l2_error = errors.l2;
    level_.projected_error = errors.projected;
    level_.dual_quotient = example_.difference_quotient(mesh_, dual_, level_.h_min);
  }

  std::vector<double> estimate() {
    const Discretisation& one = with(estimated_);
    adapt::ErrorEstimate estimate = adapt::estimate_error(
        adapt::gap_indicators(mesh_, one.problem, one.solution.u, dual_, adapt::scaling_of(study_.estimator)),
        example_.squared_oscillations(mesh_), study_.alpha);
    level_.estimate = estimate.total;
    return std::move(estimate.indicators);
  }

  [[nodiscard]] std::vector<int> mark(const std::vector<double>& indicators) const {
    constexpr double kBulkFraction = 0.5;
    std::vector<int> marked;
    if (study_.mesh == MeshKind::adaptive) {
      marked = adapt::mark_bulk(indicators, kBulkFraction);
    } else if (study_.mesh == MeshKind::graded) {
      marked = example_.triangles_on_jump(mesh_);
    } else {
      marked.resize(mesh_.triangles.size());
      std::iota(marked.begin(), marked.end(), 0);
    }
    if (refine_red_green_blue(mesh_, marked).mesh.vertex_count() > study_.max_vertices) marked.clear();
    return marked;
  }

  void refine(const std::vector<int>& marked) {
    mesh::Refinement fine = refine_red_green_blue(mesh_, marked);
    for (Discretisation& one : discretisations_) {
      one.solution = solvers::carry_over(mesh_, fine, one.element, one.solution);
    }
    mesh_ = std::move(fine.mesh);
  }

  [[nodiscard]] const Level& level() const { return level_; }

  void export_solution(StudyResult& result) const {
    result.mesh = mesh_;
    result.u = with(study_.element).solution.u;
    result.data = with(study_.element).problem.data;
    result.dual = dual_;
  }

 private:
  struct Discretisation {
    Element element;
    fem::RofProblem problem;
    solvers::Iterate solution;
  };

  [[nodiscard]] const Discretisation& with(Element element) const {
    return element == Element::p1 ? discretisations_.back() : discretisations_.front();
  }

  const Study& study_;
  const StudyObserver& observer_;
  DiscExample example_;
  Element estimated_;
  mesh::Triangulation mesh_;
  std::vector<Discretisation> discretisations_;
  fem::RaviartThomas dual_;
  Level level_;
};

}  // namespace

StudyResult run_disc_study(const Study& study, const StudyObserver& observer) {
  StudyResult result;
  DiscSequence sequence(study, observer);
  adapt::run_adaptive_loop(sequence,
                           [&](const std::vector<double>& indicators, const std::vector<int>& marked) {
                             observer.record(sequence.level(), result);
                             if (!marked.empty()) return;
                             sequence.export_solution(result);
                             result.indicators = indicators;
                           });
  return result;
}

}  // namespace tvdenoise::benchmarks
