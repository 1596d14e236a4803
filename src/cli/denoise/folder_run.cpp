#include "cli/denoise/folder_run.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <system_error>
#include <thread>

#include "cli/denoise/folder_plan.hpp"
#include "cli/denoise/job_run.hpp"
#include "cli/denoise/memory_budget.hpp"
#include "cli/options/exit_code.hpp"
#include "cli/options/interrupt.hpp"
#include "cli/options/option_values.hpp"
#include "cli/options/paths.hpp"
#include "io/files/file_error.hpp"
#include "io/files/line_log.hpp"
#include "runtime/core_placement.hpp"
#include "runtime/parallel.hpp"

namespace tvdenoise::cli {
namespace {

void create_folders(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw io::FileError(folder, io::write_failure(error));
}

class FolderRun {
 public:
  FolderRun(const Command& command, const FolderPlan& plan)
      : command_(command), plan_(plan), console_(command.verbosity) {
    // A resumed run and a shard add to what the other runs have reported.
    if (!command.report.empty()) report_.emplace(command.report, plan.already_done > 0 || command.shard);
    for (const std::string& error : plan.errors) console_.error(error);
    for (const Job& job : plan.jobs) {
      double& weight = weights_.emplace_back(0);
      for (const FileJob& file : job) {
        std::error_code error;
        const std::uintmax_t bytes = std::filesystem::file_size(file.input, error);
        weight += error ? 1 : static_cast<double>(bytes) + 1;
      }
      total_weight_ += weight;
      images_ += files_to_write(job);
    }
    fractions_.resize(plan.jobs.size());
  }

  // Files run side by side, which spares them the threads' meetings, and has one read or written while
  // another is solved: small ones one to a thread, larger ones in pairs. The rest follow one at a time, on
  // all threads.
  void run() {
    const int threads =
        command_.options.threads > 0 ? command_.options.threads : runtime::default_thread_count();
    std::vector<std::size_t> jobs(plan_.jobs.size());
    std::iota(jobs.begin(), jobs.end(), 0);
    jobs = run_side_by_side(jobs, threads, threads, fits_side_by_side);
    // One without a partner would leave half the threads idle.
    const auto odd = jobs.end() - std::ssize(jobs) % 2;
    std::vector<std::size_t> rest =
        run_side_by_side({jobs.begin(), odd}, std::min(2, threads), threads, fits_in_pairs);
    rest.insert(rest.end(), odd, jobs.end());
    run_side_by_side(rest, 1, threads, fits_side_by_side);
  }

  int finish(double seconds) {
    const std::size_t failed = failed_ + plan_.errors.size();
    std::vector<std::string> tally{counted(denoised_, "image") + " denoised in " + duration_text(seconds)};
    if (failed > 0) tally.push_back(std::to_string(failed) + " failed");
    if (plan_.already_done > 0)
      tally.push_back(std::to_string(plan_.already_done) + " already done (--overwrite redoes them)");
    if (plan_.not_images > 0) tally.push_back(counted(plan_.not_images, "other file") + " skipped");
    const std::size_t left = images_ - denoised_ - failed_;
    if (left > 0) {
      console_.error("interrupted: " + join(tally, ", ") + "; " + resume_advice(left));
      return kExitInterrupted;
    }
    if (failed > 0) {
      console_.error(join(tally, ", "));
      return kExitFailed;
    }
    console_.summary(join(tally, ", "));
    return kExitDone;
  }

 private:
  using SizeTest = bool (*)(const Command&, const io::ImageReader&, int files);

  // Returns the jobs that were too large.
  std::vector<std::size_t> run_side_by_side(const std::vector<std::size_t>& jobs, int most, int threads,
                                            SizeTest fits) {
    const auto workers = static_cast<int>(std::min<std::size_t>(most, jobs.size()));
    Command shared = command_;
    shared.options.threads = threads / std::max(workers, 1);
    std::atomic<std::size_t> next = 0;
    std::vector<char> postponed(plan_.jobs.size());
    const auto work = [&] {
      for (std::size_t i = next++; i < jobs.size() && !interrupted(); i = next++)
        postponed[jobs[i]] = attempt(jobs[i], shared, workers, fits) ? 0 : 1;
    };
    {
      std::vector<std::jthread> others;
      try {
        for (int i = 1; i < workers; ++i) {
          others.emplace_back([&] {
            runtime::use_all_places();
            work();
          });
        }
      } catch (const std::system_error&) {
        // The workers that did start share the files.
      }
      work();
    }
    std::vector<std::size_t> left = jobs;
    std::erase_if(left, [&](std::size_t job) { return postponed[job] == 0; });
    return left;
  }

  [[nodiscard]] std::string resume_advice(std::size_t left) const {
    const std::string others = "the other " + std::to_string(left);
    if (!command_.overwrite || denoised_ == 0) return "run the same command again for " + others;
    const bool in_place = std::any_of(plan_.jobs.begin(), plan_.jobs.end(), [](const Job& job) {
      return resolved(job[0].input) == resolved(job[0].output);
    });
    return in_place ? "the same command would smooth the finished ones twice, so name " + others +
                          ", which have kept their dates"
                    : "with --overwrite the same command does " + others + " and redoes the finished ones";
  }

  // Returns false if the file is too large to be one of `files_at_once`.
  bool attempt(std::size_t index, const Command& command, int files_at_once, SizeTest fits) {
    const Job& job = plan_.jobs[index];
    try {
      const auto reader = open_input(command, job[0].input);
      if (files_at_once > 1 && !fits(command, *reader, files_at_once)) return false;
      create_folders(job[0].output.parent_path());
      const Outcome outcome =
          run_job(command, job, *reader, console_, [&](double fraction) { advance(index, fraction); });
      print_outcome(outcome, command, console_, job.size() == 1);
      if (report_) report_->add(report_line(outcome, command));
      denoised_ += files_to_write(job);
    } catch (const Cancelled&) {
      return true;
    } catch (const io::FileError& error) {
      console_.error(error.what());
      failed_ += files_to_write(job);
    } catch (const std::exception& error) {
      console_.error(io::FileError(job[0].input, error.what()).what());
      failed_ += files_to_write(job);
    }
    advance(index, 1);
    return true;
  }

  void advance(std::size_t index, double fraction) {
    const std::lock_guard lock(progress_mutex_);
    weight_done_ += weights_[index] * (fraction - std::exchange(fractions_[index], fraction));
    console_.progress(weight_done_ / total_weight_,
                      std::to_string(denoised_ + failed_) + "/" + counted(images_, "image"));
  }

  const Command& command_;
  const FolderPlan& plan_;
  Console console_;
  std::optional<io::LineLog> report_;
  std::size_t images_ = 0;
  std::atomic<std::size_t> denoised_ = 0;
  std::atomic<std::size_t> failed_ = 0;

  std::mutex progress_mutex_;
  std::vector<double> weights_;  // a file's size stands for its share of the time
  std::vector<double> fractions_;
  double total_weight_ = 0;
  double weight_done_ = 0;
};

}  // namespace

int run_folder(const Command& command) {
  const auto start = std::chrono::steady_clock::now();
  const FolderPlan plan = plan_folder(command);
  create_folders(command.output);
  FolderRun run(command, plan);
  run.run();
  return run.finish(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
}

}  // namespace tvdenoise::cli
