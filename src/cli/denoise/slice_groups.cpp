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

// The one plane of a slice, or nothing for a file that is a stack itself. A file that cannot be read stays
// among its namesakes, so that their volume fails and does not close over it.
std::optional<io::Plane> as_slice(const FileJob& file, const Command& command) {
  // A page with more bands than colour and near infrared is a spectral cube, and not a frame.
  constexpr int kMostBandsOfFrame = 4;
  try {
    const std::vector<io::Plane> planes = io::ImageReader(file.input, command.max_pixels).planes();
    const bool joins_bands = command.options.joint && !command.options.volume;
    const bool is_stack = planes.size() > 1 || (joins_bands && planes[0].layout.bands() > kMostBandsOfFrame);
    return is_stack ? std::nullopt : std::optional(planes[0]);
  } catch (const io::FileError&) {
    return io::Plane();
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

std::vector<long double> steps_between(const std::vector<long double>& places) {
  std::vector<long double> steps;
  for (std::size_t i = 1; i < places.size(); ++i) steps.push_back(places[i] - places[i - 1]);
  return steps;
}

std::optional<std::string> uneven_step(const std::string& what, const Job& slices,
                                       const std::vector<long double>& steps) {
  constexpr double kRounding = 1.02;  // of a scanner's positions
  const auto widest = std::ranges::max_element(steps);
  if (steps.empty() || *widest <= kRounding * std::ranges::min(steps)) return std::nullopt;
  const std::size_t at = widest - steps.begin();
  return "the " + what + " jump from " + slices[at].input.filename().string() + " to " +
         slices[at + 1].input.filename().string() + ", but these slices were taken for neighbours";
}

// The k-th slice at each position, by instance number, belongs to the k-th time point.
std::optional<std::string> place_by_position(const Job& files, std::vector<io::Plane>& planes) {
  constexpr double kSamePlace = 1e-3;  // millimetres
  const auto slice = [&](std::size_t i) { return planes[i].slice.value_or(io::SlicePlace()); };
  std::map<long double, std::multimap<int, std::size_t>> at_position;
  for (std::size_t i = 0; i < planes.size(); ++i) {
    const double position = slice(i).position;
    const auto near = at_position.lower_bound(position - kSamePlace);
    const bool is_known = near != at_position.end() && near->first <= position + kSamePlace;
    at_position[is_known ? near->first : position].emplace(slice(i).instance, i);
  }
  std::vector<long double> positions;
  Job first_time;
  for (const auto& [position, repeats] : at_position) {
    int time = 0;
    for (const auto& [instance, i] : repeats) {
      planes[i].channel = 0;
      planes[i].z = static_cast<int>(positions.size());
      planes[i].time = time++;
    }
    positions.push_back(position);
    first_time.push_back(files[repeats.begin()->second]);
  }
  const std::vector<long double> steps = steps_between(positions);
  if (steps.empty()) return std::nullopt;
  std::vector<long double> sorted = steps;
  std::ranges::sort(sorted);
  const auto spacing = io::relative_spacing(
      {static_cast<double>(sorted[sorted.size() / 2]), slice(0).row_spacing, slice(0).column_spacing});
  for (io::Plane& plane : planes) plane.spacing = spacing;
  const auto has_all_times = [&](const auto& entry) {
    return entry.second.size() * positions.size() == planes.size();
  };
  if (!std::ranges::all_of(at_position, has_all_times))
    return "some positions have more slices than others, so some time points lack slices";
  return uneven_step("positions", first_time, steps);
}

}  // namespace

std::vector<Job> group_slices(const std::vector<FileJob>& files, const Command& command) {
  std::vector<Job> jobs;
  std::map<std::pair<std::filesystem::path, std::string>, std::size_t> job_of_key;
  std::map<std::filesystem::path, std::pair<double, int>> positions;
  for (const FileJob& file : files) {
    stop_if_interrupted();
    std::size_t job = jobs.size();
    if (const std::optional<io::Plane> plane = as_slice(file, command)) {
      const std::optional<io::SlicePlace>& slice = plane->slice;
      if (slice) positions[file.input] = {slice->position, slice->instance};
      // No pattern starts like a series, as those are in lower case.
      const std::string key = slice ? "SERIES " + slice->series : NumberedName(file).pattern;
      job = job_of_key.try_emplace({file.output.parent_path(), key}, job).first->second;
    }
    if (job == jobs.size()) jobs.emplace_back();
    jobs[job].push_back(file);
  }
  for (Job& job : jobs) {
    if (positions.contains(job[0].input)) {
      std::ranges::stable_sort(job, {}, [&](const FileJob& file) { return positions.at(file.input); });
    } else {
      sort_slices(job, command.gathering_flag());
    }
  }
  return jobs;
}

void sort_by_name(Job& files) {
  std::ranges::sort(files, {}, [](const FileJob& file) {
    NumberedName name(file);
    for (long double& number : name.numbers) number = std::abs(number);
    return std::tuple(name.pattern, name.numbers, file.input);
  });
}

std::optional<std::string> place_slices(const Job& files, std::vector<io::Plane>& planes) {
  if (std::ranges::all_of(planes, [](const io::Plane& plane) { return plane.slice.has_value(); }))
    return place_by_position(files, planes);
  for (std::size_t i = 0; i < planes.size(); ++i) {
    planes[i].channel = planes[i].time = 0;
    planes[i].z = static_cast<int>(i);
  }
  // Frames that are to be merged need not have like names.
  const auto like_first = [&](const FileJob& file) {
    return NumberedName(file).pattern == NumberedName(files[0]).pattern;
  };
  if (!std::ranges::all_of(files, like_first)) return std::nullopt;
  return uneven_step("numbers", files, steps_between(slice_numbers(files)));
}

}  // namespace tvdenoise::cli
