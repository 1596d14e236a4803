#include "python/records.hpp"

#include "python/matrix_caster.hpp"
#include "python/members.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace tvdenoise::python {
namespace {

/// `Holder` is Settings or Options, const or not.
template <class Holder, class Visit>
void for_each_member(Holder& holder, const Visit& visit) {
  for (const api::OptionRow& row : api::option_rows())
    api::visit_member(holder, row, [&](auto& member) { visit(row.name, member); });
  visit("noise_curve", holder.noise_profile.curve);
  visit("noise_uneven", holder.noise_profile.uneven);
  visit("noise_spectrum", holder.noise_profile.spectrum);
  visit("noise_chroma_spectrum", holder.noise_profile.chroma_spectrum);
  visit("noise_directions", holder.noise_profile.directions);
  visit("noise_chroma_directions", holder.noise_profile.chroma_directions);
  visit("noise_depth_correlation", holder.noise_profile.depth_correlation);
}

py::list remedies_of(const std::vector<Warning>& warnings) {
  py::list pairs;
  for (const Warning& warning : warnings) pairs.append(py::make_tuple(warning.finding, warning.option));
  return pairs;
}

}  // namespace

std::vector<cv::Mat> psfs_from(const py::dict& record) {
  std::vector<cv::Mat> psfs;
  for (const py::handle item : record.attr("get")("psfs", py::list())) {
    const auto [planes, rows] = item.cast<std::pair<int, cv::Mat>>();
    const cv::Mat copy = rows.clone();
    psfs.push_back(planes == 0 ? copy : copy.reshape(0, {planes, rows.rows / planes, rows.cols}));
  }
  return psfs;
}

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
  if (const std::vector<cv::Mat> psfs = psfs_from(record); !psfs.empty()) options.psf = psfs[0];
  options.validate();
  return options;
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
  const ImageMesh& mesh = summary.mesh;
  return py::dict(
      "settings"_a = to_records(summary.settings, follow_noise), "triangles"_a = summary.triangles,
      "iterations"_a = summary.iterations, "converged"_a = summary.converged,
      "error_bound"_a = summary.error_bound, "removed"_a = summary.removed,
      "oversmoothed"_a = summary.oversmoothed, "seconds"_a = summary.seconds,
      "noise"_a = api::word_for(summary.noise), "noise_found"_a = summary.noise_found,
      "warnings"_a = remedies_of(summary.warnings), "advice"_a = remedies_of(summary.advice),
      "certified"_a = summary.certified, "joined"_a = summary.joined, "rank"_a = summary.rank,
      "edges"_a = summary.edges, "noise_map"_a = summary.noise_map,
      "mesh"_a =
          py::dict("vertices"_a = bytes_of(mesh.vertices), "triangles"_a = bytes_of(mesh.triangles),
                   "side_values"_a = bytes_of(mesh.side_values), "indicators"_a = bytes_of(mesh.indicators)));
}

}  // namespace tvdenoise::python
