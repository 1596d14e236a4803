#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>
#include <exception>
#include <opencv2/core.hpp>
#include <tuple>

#include "api/call.hpp"
#include "imaging/settings/resolve_noise.hpp"
#include "imaging/stages/image_run.hpp"
#include "imaging/stages/volume_run.hpp"
#include "python/finite_elements.hpp"
#include "python/interpreter_lock.hpp"
#include "python/matrix_caster.hpp"
#include "python/records.hpp"
#include "tvdenoise/stack.hpp"

// tvdenoise._core, whose interface is in tvdenoise/_core.pyi. Only the package calls it.

namespace py = pybind11;

namespace tvdenoise::python {
namespace {

/// Samples, mask and noise map.
using PlaneViews = std::tuple<cv::Mat, cv::Mat, cv::Mat>;
/// The numbers of time points, channels and slices. The last count fastest.
using SeriesShape = std::array<int, 3>;

/// Returns `work(unlocked)`, done without the interpreter lock but with an ear for Ctrl-C.
template <class Work>
auto run_unlocked(Options& options, const py::object& progress, Work work) {
  Unlocked unlocked;
  options.progress = [&](const Progress& state) {
    if (state.fraction < 1 && !unlocked.is_due()) return true;
    unlocked.with_lock([&] {
      if (!progress.is_none()) progress(state.fraction);
    });
    return true;
  };
  return work(unlocked);
}

Options options_for_plane(const py::dict& record, const PlaneViews& plane) {
  Options options = options_from(record);
  std::tie(std::ignore, options.mask, options.noise_map) = plane;
  return options;
}

/// The planes are copies, since Python frees the arrays that `read` converts.
Series series_from(const SeriesShape& shape, const py::function& read, const std::vector<cv::Mat>& psfs,
                   Unlocked& unlocked) {
  Series series;
  const auto [times, channels, depth] = shape;
  for (int i = 0; i < times * channels * depth; ++i)
    series.places.push_back({i / depth / channels, i / depth % channels, i % depth});
  series.read = [&](std::size_t number) {
    return unlocked.with_lock([&] {
      const py::object arrays = read(number);
      const auto [image, mask, noise_map] = arrays.cast<PlaneViews>();
      return StackPlane{image.clone(), mask.clone(), noise_map.clone()};
    });
  };
  if (psfs.size() > 1)
    series.adjust = [&](std::size_t plane, Options& own) { own.psf = psfs.at(plane / shape[2] % shape[1]); };
  return series;
}

/// Whether planes share their settings, and each has its noise measured.
bool follows_noise(const SeriesShape& shape, const Options& options) {
  return !options.volume && !options.joint && !options.merge && shape[0] * shape[2] > 1 &&
         imaging::noise_kind(options) == NoiseKind::automatic;
}

py::dict denoise_in_place(const PlaneViews& plane, cv::Mat output, const py::dict& record,
                          const py::object& progress) {
  Options options = options_for_plane(record, plane);
  const auto work = [&](Unlocked&) { return denoise(std::get<0>(plane), output, options); };
  return to_record(run_unlocked(options, progress, work), false);
}

py::dict denoise_planes(const SeriesShape& shape, const py::function& read, const py::function& write,
                        const py::dict& record, const py::object& progress) {
  Options options = options_from(record);
  const std::vector<cv::Mat> psfs = psfs_from(record);
  const Summary summary = run_unlocked(options, progress, [&](Unlocked& unlocked) {
    const auto write_plane = [&](std::size_t number, const Result& plane) {
      unlocked.with_lock([&] { write(number, plane.image); });
    };
    return denoise_series(series_from(shape, read, psfs, unlocked), write_plane, options);
  });
  return to_record(summary, follows_noise(shape, options));
}

py::list choose_for_planes(const SeriesShape& shape, const py::function& read, const py::dict& record) {
  Options options = options_from(record);
  const std::vector<cv::Mat> psfs = psfs_from(record);
  const auto work = [&](Unlocked& unlocked) {
    return choose_series_settings(series_from(shape, read, psfs, unlocked), options);
  };
  return to_records(run_unlocked(options, py::none(), work), follows_noise(shape, options));
}

/// The margin and the period for planes, rows and columns.
py::tuple chunk_geometry(int planes, const py::function& read, const py::dict& record) {
  const py::object first = read(0);
  const auto plane = first.cast<PlaneViews>();
  Options options = options_for_plane(record, plane);
  std::array<imaging::ChunkGeometry, 3> axes;
  run_unlocked(options, py::none(), [&](Unlocked& unlocked) {
    const Stack sample{static_cast<std::size_t>(planes), series_from({}, read, {}, unlocked).read};
    api::run_call(options, [&](const imaging::Reporter&) {
      if (options.volume) axes = imaging::volume_chunk_geometry({sample, options});
      if (!options.volume) axes[1] = axes[2] = imaging::chunk_geometry(std::get<0>(plane), options);
    });
  });
  const auto needs = [&](int axis) { return std::pair(axes[axis].margin, axes[axis].period); };
  return py::make_tuple(needs(0), needs(1), needs(2));
}

void translate_error(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const MemoryBudgetTooSmall& error) {
    PyErr_Format(PyExc_ValueError, "max_memory: %s", error.what());
  } catch (const Error& error) {
    PyErr_SetString(PyExc_ValueError, error.what());
  } catch (const cv::Exception& error) {
    PyErr_SetString(error.code == cv::Error::StsNoMem ? PyExc_MemoryError : PyExc_RuntimeError, error.what());
  }
}

}  // namespace
}  // namespace tvdenoise::python

PYBIND11_MODULE(_core, module) {
  using namespace tvdenoise::python;
  py::register_local_exception_translator(translate_error);
  module.attr("version") = TVDENOISE_VERSION;
  module.def("validate", [](const py::dict& record) { options_from(record); });
  module.def("denoise_in_place", denoise_in_place);
  module.def("denoise_planes", denoise_planes);
  module.def("choose_for_planes", choose_for_planes);
  module.def("chunk_geometry", chunk_geometry);
  bind_finite_elements(module);
}
