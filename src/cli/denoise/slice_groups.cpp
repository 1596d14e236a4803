#include "cli/denoise/slice_groups.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "cli/options/exit_code.hpp"
#include "cli/options/interrupt.hpp"
#include "cli/options/option_values.hpp"
#include "io/codecs/image_reader.hpp"
#include "io/files/file_error.hpp"

namespace tvdenoise::cli {
namespace {

// "scan2_z-010.tif" has the pattern "scan/_z/.tif" and the numbers 2 and -10.
struct NumberedName {
  std::string pattern;
  std::vector<long double> numbers;  // holds 19 digits exactly, and longer runs without overflow

  explicit NumberedName(const FileJob& file) {
    const std::string name = lower_case(file.input.filename());
    for (std::size_t at = 0; at < name.size();) {
      const std::size_t digits = at + (name[at] == '-' || name[at] == '+' ? 1 : 0);
      const std::size_t end = std::min(name.find_first_not_of("0123456789", digits), name.size());
      if (end > digits) numbers.push_back(std::stold(name.substr(at, end - at)));
      pattern += end > digits ? '/' : name[at];
      at = end > digits ? end : at + 1;
    }
  }
};

// For each slice, the first number in which the names differ. A hyphen that all have there is no sign.
std::vector<long double> slice_numbers(const Job& slices) {
  std::vector<long double> numbers(slices.size());
  const auto all_equal = [&] { return std::ranges::count(numbers, numbers[0]) == std::ssize(numbers); };
  for (std::size_t axis = 0; axis < NumberedName(slices[0]).numbers.size() && all_equal(); ++axis)
    std::ranges::transform(slices, numbers.begin(),
                           [&](const FileJob& slice) { return NumberedName(slice).numbers[axis]; });
  if (std::ranges::all_of(numbers, [](long double number) { return std::signbit(number); }))
    std::ranges::transform(numbers, numbers.begin(), std::negate());
  return numbers;
}

// A file that cannot be read stays among the slices, so that its volume fails and does not close over it.
bool is_stack(const std::filesystem::path& path, const Command& command) {
  // A page with more bands than colour and near infrared is a spectral cube, and not a frame.
  constexpr int kMostBandsOfFrame = 4;
  try {
    const io::ImageReader reader(path, command.max_pixels);
    const bool joins_bands = command.options.joint && !command.options.volume;
    return reader.planes().size() > 1 ||
           (joins_bands && reader.planes()[0].layout.bands() > kMostBandsOfFrame);
  } catch (const io::FileError&) {
    return false;
  }
}

void sort_slices(Job& slices, const std::string& flag) {
  const std::vector<long double> numbers = slice_numbers(slices);
  std::map<long double, FileJob> sorted;
  for (std::size_t i = 0; i < slices.size(); ++i) {
    const auto [twin, is_new] = sorted.emplace(numbers[i], slices[i]);
    if (is_new) continue;
    throw UsageError("cannot tell one order of slices from names like " + twin->second.input.string() + ", " +
                     slices[i].input.filename().string() + " and " + slices.back().input.filename().string() +
                     "; name those of one stack, as in: tvdenoise scan/*_c1.tif clean/ " + flag);
  }
  std::ranges::transform(sorted, slices.begin(), [](const auto& entry) { return entry.second; });
}

}  // namespace

std::vector<Job> group_slices(const std::vector<FileJob>& files, const Command& command) {
  std::vector<Job> jobs;
  std::map<std::pair<std::filesystem::path, std::string>, std::size_t> job_of_pattern;
  for (const FileJob& file : files) {
    stop_if_interrupted();
    std::size_t job = jobs.size();
    if (!is_stack(file.input, command))
      job = job_of_pattern.try_emplace({file.output.parent_path(), NumberedName(file).pattern}, job)
                .first->second;
    if (job == jobs.size()) jobs.emplace_back();
    jobs[job].push_back(file);
  }
  for (Job& job : jobs) sort_slices(job, command.gathering_flag());
  return jobs;
}

void sort_by_name(Job& files) {
  std::ranges::sort(files, {}, [](const FileJob& file) {
    NumberedName name(file);
    for (long double& number : name.numbers) number = std::abs(number);
    return std::tuple(name.pattern, name.numbers, file.input);
  });
}

std::optional<std::string> numbering_gap(const Job& slices) {
  const std::vector<long double> numbers = slice_numbers(slices);
  std::vector<long double> steps;
  for (std::size_t i = 1; i < numbers.size(); ++i) steps.push_back(numbers[i] - numbers[i - 1]);
  const auto widest = std::max_element(steps.begin(), steps.end());
  if (steps.empty() || *widest == *std::min_element(steps.begin(), steps.end())) return std::nullopt;
  const std::size_t at = widest - steps.begin();
  return "the numbers jump from " + slices[at].input.filename().string() + " to " +
         slices[at + 1].input.filename().string() + ", but these slices were taken for neighbours";
}

}  // namespace tvdenoise::cli
