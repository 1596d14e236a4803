#include "benchmarks/paper.hpp"

#include <locale>
#include <sstream>

#include "benchmarks/rates.hpp"

namespace tvdenoise::benchmarks {
namespace {

using fem::Element;

void refuse_single_choices(const Request& common) {
  const auto refuse = [](bool given, const std::string& option) {
    if (given) throw InvalidOption(option, "varies between the studies of all; name one study to set it");
  };
  refuse(common.mesh.has_value(), "mesh");
  refuse(common.element.has_value(), "element");
  refuse(common.estimator.has_value(), "estimator");
  refuse(common.radius.has_value(), "radius");
  refuse(common.beta.has_value(), "beta");
}

std::string plain_number(double value) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << value;
  return text.str();
}

std::string papers_error_rate(const Study& study) {
  const bool p1 = study.element == Element::p1;
  if (study.example == Example::ball) return "";
  if (study.example == Example::sign) return plain_number(study.beta / 2);
  if (study.mesh == MeshKind::uniform) return p1 && study.example == Example::two_discs ? "" : "0.5";
  if (study.example == Example::two_discs) return "";
  if (study.mesh == MeshKind::graded) return p1 ? "less than CR" : "nearly 1";
  std::string with_gap = p1 ? "0.58" : "0.76";
  if (study.estimator == Estimator::gap) return with_gap;
  if (study.estimator == Estimator::gap_global) return "about " + with_gap;
  return study.estimator == Estimator::gap_local ? "unlike " + with_gap : with_gap + " (with gap)";
}

std::string papers_estimator_rate(const Study& study) {
  if (study.example != Example::disc || study.mesh == MeshKind::uniform) return "";
  if (study.estimator == Estimator::jump) return "";
  if (study.mesh == MeshKind::graded) return study.estimator == Estimator::gap ? "less than the error" : "";
  return study.estimator == Estimator::gap ? "nearly 0.58" : "suboptimal";
}

std::string papers_grading_strength(const Study& study) {
  if (study.example == Example::sign) return plain_number(study.beta);
  if (study.example == Example::two_discs) return "";
  if (study.mesh == MeshKind::graded) return "2";
  return study.estimator == Estimator::gap ? "about 1.7" : "";
}

}  // namespace

std::vector<Experiment> paper_experiments(const Request& common) {
  refuse_single_choices(common);
  const auto study = [&](Request request) {
    request.alpha = common.alpha;
    request.max_vertices = common.max_vertices;
    request.max_iterations = common.max_iterations;
    if (!request.solver) request.solver = common.solver;
    return make_study(request);
  };
  const auto sign = [&](double beta) { return study({.example = Example::sign, .beta = beta}); };
  const auto pair = [&](double radius) { return study({.example = Example::two_discs, .radius = radius}); };
  const auto disc = [&](MeshKind mesh, Element element, std::optional<Estimator> estimator = {}) {
    return study({.mesh = mesh, .element = element, .estimator = estimator});
  };
  constexpr Element kCr = Element::crouzeix_raviart;

  std::vector<Experiment> experiments{
      {"two-discs",
       "Two touching discs",
       "No dual solution is Lipschitz continuous where the discs touch, so the known error estimate does not "
       "apply. The dual quotient compares the discrete dual field at facing points of the two circles; for "
       "the exact field it grows like h^(-1/2). With radius 5 the two normals are nearly parallel, and the "
       "discrete field does not resolve their difference.",
       {pair(0.4), pair(5)}},
      {"sign",
       "The sign function on graded grids",
       "One dimension, P1 elements, and nodes at +-(j/J)^beta.",
       {sign(1), sign(2), sign(3), sign(4)}},
      {"square",
       "Refinement towards one side of a square",
       "Shape-regular triangles along a line allow a grading strength of 2, and no more.",
       {make_study({.example = Example::square, .max_vertices = common.max_vertices})}},
      {"uniform",
       "One disc on uniform meshes",
       "The jump limits both elements to the rate 1/2.",
       {disc(MeshKind::uniform, kCr), disc(MeshKind::uniform, Element::p1)}},
      {"graded",
       "One disc on graded meshes",
       "Each level refines the triangles that the circle crosses.",
       {disc(MeshKind::graded, kCr), disc(MeshKind::graded, Element::p1)}},
      {"adaptive",
       "One disc on adaptive meshes",
       "Each level refines the fewest triangles that hold half of the squared estimator. The paper's "
       "estimator is gap; jump evaluates it on the Crouzeix-Raviart solution instead, and adds its jumps.",
       {disc(MeshKind::adaptive, kCr, Estimator::gap), disc(MeshKind::adaptive, Element::p1, Estimator::gap),
        disc(MeshKind::adaptive, kCr, Estimator::jump)}},
      {"scaled",
       "Guaranteed estimators",
       "Scaling the dual field into the unit ball, globally or locally, makes the estimator a true bound.",
       {disc(MeshKind::adaptive, Element::p1, Estimator::gap_global),
        disc(MeshKind::adaptive, Element::p1, Estimator::gap_local)}},
  };
  if (common.solver.value_or(Solver::newton) == Solver::newton) {
    experiments.push_back({"solvers",
                           "The other solvers",
                           "The graded disc again, by the paper's gradient flow and by the solver for "
                           "images, which needs no regularisation.",
                           {study({.solver = Solver::flow}), study({.solver = Solver::primal_dual})}});
  }
  return experiments;
}

std::vector<Finding> compare_with_paper(const Study& study, std::span<const Level> levels) {
  std::vector<Finding> findings;
  const auto add = [&](const std::string& name, const Quantity& quantity, const std::string& paper) {
    findings.push_back({name, asymptotic_rate(study, levels, quantity), paper});
  };
  if (study.example != Example::square) add("L2 error", &Level::l2_error, papers_error_rate(study));
  if (study.example == Example::ball) add("projected error", &Level::projected_error, "");
  if (study.has_useful_estimate()) add("estimate", &Level::estimate, papers_estimator_rate(study));
  // On an adaptive mesh, the triangles at the touching point are no power of h, so neither is the quotient.
  if (study.example == Example::two_discs && study.mesh != MeshKind::adaptive) {
    add("dual quotient", &Level::dual_quotient, study.mesh == MeshKind::uniform ? "-0.5 (exact dual)" : "");
  }
  if (study.mesh != MeshKind::uniform) add("h_min (grading)", &Level::h_min, papers_grading_strength(study));
  return findings;
}

std::vector<double> reference_rates(const Study& study) {
  if (study.example == Example::sign) return {study.beta / 2};
  if (study.example == Example::square) return {2};
  if (study.mesh == MeshKind::uniform) return {0.5};
  return {0.5, 1};
}

}  // namespace tvdenoise::benchmarks
