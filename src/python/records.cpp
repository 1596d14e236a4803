#include "python/records.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <array>
#include <string>
#include <type_traits>
#include <utility>

#include "python/matrix_caster.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace tvdenoise::python {
namespace {

// In the order of the enumerators.
constexpr std::array kMeshNames{"uniform", "graded", "adaptive"};
constexpr std::array kNoiseNames{"gaussian", "poisson", "speckle", "auto"};
constexpr std::array kChannelNames{"bgr", "rgb", "independent"};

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

class RecordReader {
 public:
  explicit RecordReader(py::dict record) : record_(std::move(record)) {}

  template <class Value>
  void operator()(const char* name, Value& member) const {
    if (!has(name)) return;
    py::object value = record_[name];
    // Such as max_memory=2e9.
    if (py::isinstance<py::float_>(value) && value.attr("is_integer")().cast<bool>()) value = py::int_(value);
    try {
      member = value.cast<Value>();
    } catch (const py::cast_error&) {
      throw py::type_error(complaint(name, kind_in_words<Value>()));
    }
  }

  template <class Enum, std::size_t Count>
  void operator()(const char* name, Enum& member, const std::array<const char*, Count>& words) const {
    if (!has(name)) return;
    const std::string given = py::str(record_[name]);
    const auto found = std::find(words.begin(), words.end(), given);
    if (found == words.end()) throw py::value_error(complaint(name, "one of " + repr_of(py::cast(words))));
    member = static_cast<Enum>(found - words.begin());
  }

 private:
  static std::string repr_of(const py::object& value) { return py::repr(value); }

  bool has(const char* name) const { return record_.contains(name) && !record_[name].is_none(); }

  std::string complaint(const char* name, const std::string& expected) const {
    return name + (" must be " + expected) + ", not " + repr_of(record_[name]);
  }

  py::dict record_;
};

/// `Band` is Settings, const or not.
template <class Band, class Visit>
void for_each_setting(Band& band, const Visit& visit) {
  visit("alpha", band.alpha);
  visit("sigma", band.sigma);
  visit("chroma_sigma", band.chroma_sigma);
  visit("chroma_weight", band.chroma_weight);
  visit("edge_weight", band.edge_weight);
  visit("gain", band.gain);
  visit("offset", band.offset);
  visit("effort", band.effort);
  visit("trend", band.trend);
  visit("texture_strength", band.texture_strength);
  visit("noise_curve", band.noise_profile.curve);
  visit("noise_uneven", band.noise_profile.uneven);
  visit("noise_spectrum", band.noise_profile.spectrum);
  visit("noise_chroma_spectrum", band.noise_profile.chroma_spectrum);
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
  const RecordReader read(record);
  for_each_setting(options, read);
  for (const py::handle band : record["per_problem"]) {
    const RecordReader read_band(band.cast<py::dict>());
    for_each_setting(options.per_problem.emplace_back(), read_band);
    bool follow_noise = false;
    read_band("follow_noise", follow_noise);
    if (follow_noise) options.noise = NoiseKind::automatic;
  }
  read("mesh", options.mesh, kMeshNames);
  read("noise", options.noise, kNoiseNames);
  read("channels", options.channels, kChannelNames);
  read("strength", options.strength);
  read("opacity_channel", options.opacity_channel);
  read("full_scale", options.full_scale);
  read("tolerance", options.tolerance);
  read("max_iterations", options.max_iterations);
  read("threads", options.threads);
  read("max_memory", options.max_memory);
  read("keep_edges", options.keep_edges);
  read("keep_mesh", options.keep_mesh);
  read("keep_noise", options.keep_noise);
  read("texture", options.texture);
  read("no_data", options.no_data);
  read("fill", options.fill);
  read("despike", options.despike);
  read("mosaic", options.mosaic);
  read("float_output", options.float_output);
  read("spacing", options.spacing);
  options.validate();
  return options;
}

MeshOptions mesh_options_from(const py::dict& record) {
  MeshOptions options;
  const RecordReader read(record);
  read("tolerance", options.tolerance);
  read("max_iterations", options.max_iterations);
  return options;
}

MeshProblem mesh_problem_from(const py::dict& record) {
  MeshProblem problem;
  problem.vertices = items_of<std::array<double, 2>>(record["vertices"]);
  problem.triangles = items_of<std::array<int, 3>>(record["triangles"]);
  problem.g = items_of<double>(record["g"]);
  const RecordReader read(record);
  read("alpha", problem.alpha);
  return problem;
}

py::list to_records(const std::vector<Settings>& bands, bool follow_noise) {
  py::list records;
  for (const Settings& band : bands) {
    py::dict record("follow_noise"_a = follow_noise);
    for_each_setting(band, [&](const char* name, const auto& member) { record[name] = member; });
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
      "noise"_a = kNoiseNames.at(static_cast<std::size_t>(summary.noise)),
      "noise_found"_a = summary.noise_found, "warnings"_a = warnings, "edges"_a = summary.edges,
      "noise_map"_a = summary.noise_map,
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
