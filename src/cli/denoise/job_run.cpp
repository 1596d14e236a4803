#include "cli/denoise/job_run.hpp"

#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <opencv2/core.hpp>

#include "cli/denoise/inspection.hpp"
#include "cli/denoise/memory_budget.hpp"
#include "cli/denoise/plane_maps.hpp"
#include "cli/denoise/series.hpp"
#include "cli/denoise/slice_groups.hpp"
#include "cli/options/interrupt.hpp"
#include "cli/options/settings_flags.hpp"
#include "io/reports/markup.hpp"

namespace tvdenoise::cli {
namespace {

// Below this, giving the solver's memory back to the system before encoding is not worth its time.
constexpr std::uint64_t kMostPixelsOfSmallPlane = 4'000'000;

std::string round_line(const Round& round) {
  return "round " + std::to_string(round.number) + ": " + counted(round.triangles, "triangle") + ", " +
         counted(round.iterations, "iteration") + ", estimate " + io::significant_digits(round.estimate, 3) +
         ", " + std::to_string(round.marked) + " marked";
}

template <typename Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

class JobRun {
 public:
  JobRun(const Command& command, const Job& job, io::ImageReader& first, Console& console,
         const std::function<void(double)>& progress)
      : command_(command),
        job_(job),
        console_(console),
        progress_(progress),
        store_(command, job, first),
        all_series_(plan_series(command, store_)),
        maps_(command, store_.planes()),
        inspection_(command, store_.planes(), all_series_, maps_) {}

  Outcome run() {
    std::vector<Series*> series_of_plane(store_.planes().size());
    for (Series& series : all_series_) {
      share_settings(series);
      for (const std::size_t plane : series.planes) series_of_plane[plane] = &series;
    }
    // In the order of their first planes, so that few planes wait for their turn in the output.
    for (std::size_t plane = 0; plane < series_of_plane.size(); ++plane) {
      Series& series = *series_of_plane[plane];
      if (series.volumes.empty()) solve_plane(series, plane);
      for (const io::Volume& volume : series.volumes) {
        if (volume.planes[0] == plane) solve_volume(series, volume.planes);
      }
    }
    return outcome();
  }

 private:
  Stack stack_of(const std::vector<std::size_t>& planes) {
    return {planes.size(), [this, &planes](std::size_t i) {
              StackPlane plane;
              seconds_ -= seconds_of([&] { plane = maps_.attach(planes[i], store_.read(planes[i])); });
              return plane;
            }};
  }

  void share_settings(Series& series) {
    if (series.planes.size() == 1 || series.volumes.size() == 1) return;
    Options& options = series.options;
    options.progress = [](const Progress&) { return !interrupted(); };
    seconds_ += seconds_of([&] {
      if (series.volumes.empty()) {
        options = options_for_stack(stack_of(series.planes), options);
        return;
      }
      std::vector<std::size_t> end_to_end;
      for (const io::Volume& volume : series.volumes)
        end_to_end.insert(end_to_end.end(), volume.planes.begin(), volume.planes.end());
      options.per_problem = choose_volume_settings(stack_of(end_to_end), options);
      options.strength = 1;
    });
  }

  // For the next call, which solves `count` planes from `plane` on.
  Options options_for_call(const Series& series, std::size_t plane, std::size_t count) {
    const std::size_t total = store_.planes().size();
    const std::string label =
        store_.name_of(plane).string() + (total > 1 ? ", plane " + std::to_string(plane + 1) : "") + ": ";
    Options options = series.options;
    options.keep_edges = options.keep_edges && plane == 0;
    options.keep_mesh = options.keep_mesh && plane == 0;
    options.progress = [this, label, total, count, before = planes_started_](const Progress& state) {
      if (state.round) console_.detail(label + round_line(*state.round));
      progress_((static_cast<double>(before) + state.fraction * static_cast<double>(count)) /
                static_cast<double>(total));
      return !interrupted();
    };
    planes_started_ += count;
    return options;
  }

  Result denoised(const io::Image& image, std::size_t plane, Options options) {
    StackPlane input = maps_.attach(plane, image);
    options.mask = std::move(input.mask);
    options.noise_map = std::move(input.noise_map);
    return denoise(input.image, options);
  }

  void solve_plane(Series& series, std::size_t plane) {
    io::Image image = store_.read(plane);
    Result result = denoised(image, plane, options_for_call(series, plane, 1));
    inspection_.add_plane(plane, image, result);
    seconds_ += result.summary.seconds;
    series.record(result.summary, plane > series.planes[series.planes.size() / 2]);
    // The encoder gets the memory of the input and of the solver.
    image.pixels = std::move(result.image);
    if (image.layout.pixel_count() > kMostPixelsOfSmallPlane) malloc_trim(0);
    store_.write(plane, std::move(image));
  }

  void solve_volume(Series& series, const std::vector<std::size_t>& volume) {
    const auto write = [&](std::size_t i, const cv::Mat& pixels) {
      seconds_ -= seconds_of([&] {
        io::Image image = store_.read(volume[i]);
        inspection_.add_slice(volume[i], image, pixels);
        image.pixels = pixels.clone();  // the encoder changes them
        store_.write(volume[i], std::move(image));
      });
    };
    const Options options = options_for_call(series, volume[0], volume.size());
    Summary summary;
    seconds_ += seconds_of([&] {
      try {
        summary = denoise_volume(stack_of(volume), write, options);
      } catch (const MemoryBudgetTooSmall& error) {
        throw MemoryBudgetTooSmall(error.what(),
                                   error.needed() == 0 ? 0 : error.needed() + store_.peak_bytes());
      }
    });
    inspection_.add_volume(summary);
    series.record(summary, volume[0] > series.volumes[series.volumes.size() / 2].planes[0]);
  }

  bool has_valid_sample(const Series& series) {
    return std::any_of(series.planes.begin(), series.planes.end(), [&](std::size_t index) {
      const StackPlane plane = maps_.attach(index, store_.read(index));
      const cv::Mat samples = missing_as_nan(plane.image, plane.mask, series.options.no_data).reshape(1);
      return std::any_of(samples.begin<float>(), samples.end<float>(),
                         [](float sample) { return std::isfinite(sample); });
    });
  }

  // The library says so of an image, but cannot tell it from one plane of a stack.
  bool is_empty_stack(const Outcome& outcome) {
    return outcome.planes > 1 && outcome.summary.removed == 0 && outcome.summary.warnings.empty() &&
           std::none_of(all_series_.begin(), all_series_.end(),
                        [&](const Series& series) { return has_valid_sample(series); });
  }

  Outcome outcome() {
    const io::Layout& layout = store_.planes()[0].layout;
    Outcome outcome;
    outcome.input = store_.name_of(0);
    outcome.output = job_[0].output;
    outcome.size = {layout.width, layout.height};
    outcome.planes = store_.planes().size();
    outcome.files = job_.size();
    for (const Series& series : all_series_) {
      if (outcome.volumes == 0) outcome.spacing = series.options.spacing;
      outcome.volumes += series.volumes.size();
    }
    outcome.summary = summary_of(all_series_);
    outcome.summary.seconds = seconds_;
    outcome.scores = inspection_.finish();
    outcome.warnings = store_.warnings();
    if (const auto gap = numbering_gap(job_)) outcome.warnings.push_back(*gap);
    if (is_empty_stack(outcome))
      outcome.warnings.emplace_back(
          "no sample of any plane is valid, so nothing was changed; check --mask and --no-data");
    add_result_warnings(outcome, command_, layout);
    return outcome;
  }

  const Command& command_;
  const Job& job_;
  Console& console_;
  const std::function<void(double)>& progress_;
  PlaneStore store_;
  std::vector<Series> all_series_;
  PlaneMaps maps_;
  Inspection inspection_;
  std::size_t planes_started_ = 0;
  double seconds_ = 0;  // in the library, without the reading and writing that it calls for
};

}  // namespace

Outcome run_job(const Command& command, const Job& job, io::ImageReader& first, Console& console,
                const std::function<void(double)>& progress) {
  const auto failure = [&](const std::string& cause) { return io::FileError(first.name(), cause); };
  constexpr const char* kNoMemory =
      "does not fit in memory; set --max-memory to what is free, or use a larger machine";
  try {
    return JobRun(command, job, first, console, progress).run();
  } catch (const io::FileError&) {
    throw;
  } catch (const Cancelled&) {
    throw;
  } catch (const InvalidOption& error) {
    throw failure(flag_problem(error));
  } catch (const MemoryBudgetTooSmall& error) {
    throw failure(budget_problem(error));
  } catch (const Error& error) {
    throw failure(error.what());
  } catch (const std::bad_alloc&) {
    throw failure(kNoMemory);
  } catch (const cv::Exception& error) {
    throw failure(error.code == cv::Error::StsNoMem ? kNoMemory : "OpenCV failed: " + error.err);
  }
}

}  // namespace tvdenoise::cli
