#include "python/records.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <string>
#include <type_traits>

#include "api/option_table.hpp"
#include "python/matrix_caster.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace tvdenoise::python {
namespace {

template <class Value>
const char* kind_in_words() {
  if constexpr (std::is_same_v<Value, bool>) return "True or False";
  if constexpr (std::is_assignable_v<Value&, double>) {
    using Number = typename decltype(std::optional(Value{}))::value_type;
    if constexpr (std::is_unsigned_v<Number>) return "a positive whole number";
    return std::is_integral_v<Number> ? "a whole number" : "a number";
  }
  return "a sequence of numbers, of the right length";
}

/// Leaves the member as it is if the record has no value for it.
template <class Value>
void read_member(const py::dict& record, const char* name, Value& member) {
  py::object value = record.attr("get")(name);
  if (value.is_none()) return;
  const auto complaint = [&](const py::object& expected) {
    return std::string(py::str("{} must be {}, not {!r}").format(name, expected, record[name]));
  };
  if constexpr (std::is_enum_v<Value>) {
    const auto words = api::words_of(member);
    const auto found = std::ranges::find(words, std::string(py::str(value)));
    if (found == words.end())
      throw py::value_error(complaint(py::str("one of {}").format(std::vector(words.begin(), words.end()))));
    member = static_cast<Value>(found - words.begin());
  } else {
    // Such as max_memory=2e9.
    if (py::isinstance<py::float_>(value) && value.attr("is_integer")().cast<bool>()) value = py::int_(value);
    try {
      member = value.cast<Value>();
    } catch (const py::cast_error&) {
      throw py::type_error(complaint(py::str(kind_in_words<Value>())));
    }
  }
}

/// `Holder` is Settings or Options, const or not.
template <class Holder, class Visit>
void for_each_member(Holder& holder, const Visit& visit) {
  for (const api::OptionRow& row : api::option_rows())
    api::visit_member(holder, row, [&](auto& member) { visit(row.name, member); });
  visit("noise_curve", holder.noise_profile.curve);
  visit("noise_uneven", holder.noise_profile.uneven);
  visit("noise_spectrum", holder.noise_profile.spectrum);
  visit("noise_chroma_spectrum", holder.noise_profile.chroma_spectrum);
}

/// The bytes of a vector, for numpy.frombuffer().
template <class Item>
py::bytearray bytes_of(const std::vector<Item>& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)};
}

/// The reverse, from a contiguous array.
template <class Item>
std::vector<Item> items_of(const py::buffer& array) {
  const py::buffer_info buffer = array.request();
  const auto* first = static_cast<const Item*>(buffer.ptr);
  return {first, first + buffer.size * buffer.itemsize / sizeof(Item)};
}

}  // namespace

Options options_from(const py::dict& record) {
  Options options;
  options.report_rounds = false;
  for_each_member(options, [&](const char* name, auto& member) { read_member(record, name, member); });
  for (const py::handle item : record["per_problem"]) {
    const auto band = item.cast<py::dict>();
    for_each_member(options.per_problem.emplace_back(),
                    [&](const char* name, auto& member) { read_member(band, name, member); });
    if (options.noise == NoiseKind::unset && py::bool_(band.attr("get")("follow_noise")))
      options.noise = NoiseKind::automatic;
  }
  options.validate();
  return options;
}

std::pair<MeshProblem, MeshOptions> mesh_problem_from(const py::dict& record) {
  MeshProblem problem{items_of<std::array<double, 2>>(record["vertices"]),
                      items_of<std::array<int, 3>>(record["triangles"]),
                      items_of<double>(record["g"]),
                      0,
                      {}};
  MeshOptions options;
  read_member(record, "alpha", problem.alpha);
  read_member(record, "tolerance", options.tolerance);
  read_member(record, "max_iterations", options.max_iterations);
  return {problem, options};
}

py::list to_records(const std::vector<Settings>& bands, bool follow_noise) {
  py::list records;
  for (const Settings& band : bands) {
    py::dict record("follow_noise"_a = follow_noise);
    for_each_member(band, [&](const char* name, const auto& member) { record[name] = member; });
    records.append(record);
  }
  return records;
}

py::dict to_record(const Summary& summary, bool follow_noise) {
  py::list warnings;
  for (const Warning& warning : summary.warnings)
    warnings.append(py::make_tuple(warning.finding, warning.option));
  const ImageMesh& mesh = summary.mesh;
  return py::dict(
      "settings"_a = to_records(summary.settings, follow_noise), "triangles"_a = summary.triangles,
      "iterations"_a = summary.iterations, "converged"_a = summary.converged,
      "error_bound"_a = summary.error_bound, "removed"_a = summary.removed,
      "oversmoothed"_a = summary.oversmoothed, "seconds"_a = summary.seconds,
      "noise"_a = api::word_for(summary.noise), "noise_found"_a = summary.noise_found,
      "warnings"_a = warnings, "edges"_a = summary.edges, "noise_map"_a = summary.noise_map,
      "mesh"_a =
          py::dict("vertices"_a = bytes_of(mesh.vertices), "triangles"_a = bytes_of(mesh.triangles),
                   "side_values"_a = bytes_of(mesh.side_values), "indicators"_a = bytes_of(mesh.indicators)));
}

py::dict to_record(const MeshSolution& solution) {
  return py::dict("side_values"_a = bytes_of(solution.side_values),
                  "dual_mean"_a = bytes_of(solution.dual_mean),
                  "dual_divergence"_a = bytes_of(solution.dual_divergence),
                  "indicators"_a = bytes_of(solution.indicators), "error_bound"_a = solution.error_bound,
                  "iterations"_a = solution.iterations, "converged"_a = solution.converged);
}

}  // namespace tvdenoise::python
