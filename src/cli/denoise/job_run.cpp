#include "cli/denoise/job_run.hpp"

#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <opencv2/core.hpp>
#include <utility>

#include "cli/denoise/file_series.hpp"
#include "cli/denoise/inspection.hpp"
#include "cli/denoise/memory_budget.hpp"
#include "cli/denoise/plane_maps.hpp"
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

std::size_t volume_count(const imaging::SeriesChannel& channel) {
  return channel.parts.size() * (channel.options.joint ? channel.parts[0].size() / channel.joining.depth : 1);
}

class JobRun {
 public:
  JobRun(const Command& command, const Job& job, io::ImageReader& first)
      : command_(command),
        job_(job),
        store_(command, job, first),
        psf_(command),
        series_(describe_series(command, store_, psf_)),
        channels_(imaging::plan_series(series_, command.options)),
        maps_(command, store_.planes()),
        inspection_(command, store_.planes(), channels_[0], maps_) {
    if (command.options.merge && (channels_.size() > 1 || channels_[0].parts.size() > 1))
      throw Error(
          "has several channels or depths, but --merge makes one picture; use --joint, or split the file");
    series_.read = [this](std::size_t plane) {
      StackPlane attached;
      file_seconds_ += seconds_of([&] { attached = maps_.attach(plane, read(plane)); });
      return attached;
    };
  }

  Outcome run(Console& console, const std::function<void(double)>& progress) {
    Options options = command_.options;
    options.max_memory = library_budget(command_, store_);
    options.progress = [&](const Progress& state) {
      if (state.round) console.detail(plane_label() + ": " + round_line(*state.round));
      progress(state.fraction);
      return !interrupted();
    };
    const auto take = [this](std::size_t plane, Result result) {
      file_seconds_ += seconds_of([&] { write(plane, std::move(result)); });
    };
    try {
      return outcome(denoise_series(series_, take, options));
    } catch (const MemoryBudgetTooSmall& error) {
      throw Error(budget_problem(command_, store_, error));
    }
  }

 private:
  [[nodiscard]] std::string plane_label() const {
    return store_.name_of(held_plane_).string() +
           (store_.planes().size() > 1 ? ", plane " + std::to_string(held_plane_ + 1) : "");
  }

  // The last plane is held, since its metadata is needed again when its result is written.
  const io::Image& read(std::size_t plane) {
    if (plane != held_plane_ || held_.pixels.empty()) {
      held_ = {};
      held_ = store_.read(plane);
      held_plane_ = plane;
    }
    return held_;
  }

  void write(std::size_t plane, Result result) {
    inspection_.add(plane, read(plane), result);
    // The encoder gets the memory of the input and of the solver.
    io::Image image = std::exchange(held_, {});
    image.pixels = std::move(result.image);
    if (image.layout.pixel_count() > kMostPixelsOfSmallPlane) malloc_trim(0);
    store_.write(plane, std::move(image));
  }

  // The library says so of an image, but cannot tell it from one plane of a stack.
  bool is_empty_stack(const Summary& summary) {
    if (store_.planes().size() == 1 || summary.removed > 0 || !summary.warnings.empty()) return false;
    for (std::size_t index = 0; index < store_.planes().size(); ++index) {
      const StackPlane plane = series_.read(index);
      const cv::Mat samples =
          missing_as_nan(plane.image, plane.mask, store_.planes()[index].no_data).reshape(1);
      if (std::any_of(samples.begin<float>(), samples.end<float>(),
                      [](float sample) { return std::isfinite(sample); }))
        return false;
    }
    return true;
  }

  Outcome outcome(Summary summary) {
    const io::Layout& layout = store_.planes()[0].layout;
    summary.seconds -= file_seconds_;
    Outcome outcome{store_.name_of(0),
                    job_[0].output,
                    {layout.width, layout.height},
                    store_.planes().size(),
                    job_.size()};
    for (const imaging::SeriesChannel& channel : channels_)
      outcome.volumes += channel.options.volume ? volume_count(channel) : 0;
    outcome.spacing = channels_[0].options.spacing;
    outcome.colour_taken_apart = channels_.size() == 1 &&
                                 channels_[0].options.channels != ChannelKind::independent &&
                                 layout.bands() == 3 && summary.settings.size() == 3;
    const bool is_empty = is_empty_stack(summary);
    outcome.summary = std::move(summary);
    store_.commit(reproducing_flags(outcome, command_));
    outcome.scores = inspection_.finish();
    outcome.warnings = store_.warnings();
    psf_.check_calibration(store_.planes()[0], outcome.warnings);
    if (is_empty)
      outcome.warnings.emplace_back(
          "no sample of any plane is valid, so nothing was changed; check --mask and --no-data");
    add_result_warnings(outcome, command_, layout);
    return outcome;
  }

  const Command& command_;
  const Job& job_;
  PlaneStore store_;
  PsfFile psf_;
  Series series_;
  std::vector<imaging::SeriesChannel> channels_;
  PlaneMaps maps_;
  Inspection inspection_;
  io::Image held_;
  std::size_t held_plane_ = 0;
  double file_seconds_ = 0;  // of the reading and writing that the library calls for
};

}  // namespace

Outcome run_job(const Command& command, const Job& job, io::ImageReader& first, Console& console,
                const std::function<void(double)>& progress) {
  const auto failure = [&](const std::string& cause) { return io::FileError(first.name(), cause); };
  constexpr const char* kNoMemory =
      "does not fit in memory; set --max-memory to what is free, or use a larger machine";
  try {
    return JobRun(command, job, first).run(console, progress);
  } catch (const io::FileError&) {
    throw;
  } catch (const Cancelled&) {
    throw;
  } catch (const InvalidOption& error) {
    const bool is_of_psf = error.option() == "psf" && !command.psf.empty();
    throw io::FileError(is_of_psf ? command.psf : first.name(), flag_problem(error));
  } catch (const Error& error) {
    throw failure(error.what());
  } catch (const std::bad_alloc&) {
    throw failure(kNoMemory);
  } catch (const cv::Exception& error) {
    throw failure(error.code == cv::Error::StsNoMem ? kNoMemory : "OpenCV failed: " + error.err);
  }
}

}  // namespace tvdenoise::cli
