#pragma once

#include <optional>

#include "benchmarks/study.hpp"

namespace tvdenoise::benchmarks {

/// A study as someone asks for it. What is left empty follows the paper, or what works best.
struct Request {
  Example example = Example::disc;
  std::optional<MeshKind> mesh{};
  std::optional<fem::Element> element{};
  std::optional<Estimator> estimator{};
  std::optional<Solver> solver{};
  std::optional<double> alpha{};
  std::optional<double> radius{};
  std::optional<double> beta{};
  std::optional<int> max_vertices{};
  std::optional<int> max_iterations{};
};

/// Fills in the defaults. Throws InvalidOption for a choice that does not apply to the example, and for
/// values at which its exact solution no longer holds.
Study make_study(const Request& request);

}  // namespace tvdenoise::benchmarks
