#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>
#include <utility>

#include "api/call.hpp"
#include "imaging/joint/joint_run.hpp"
#include "imaging/series/joining.hpp"
#include "imaging/sources/image_checks.hpp"

namespace tvdenoise {
namespace {

using imaging::SeriesChannel;
using imaging::SeriesPart;
using SeriesWriter = std::function<void(std::size_t, Result)>;

/// Both arguments must outlive it.
Stack stack_of(const Series& series, const SeriesPart& planes) {
  return {planes.size(), [&](std::size_t i) { return series.read(planes[i]); }};
}

std::function<void(std::size_t, const cv::Mat&)> writer_of(const SeriesPart& planes,
                                                           const SeriesWriter& write) {
  return [&](std::size_t i, const cv::Mat& plane) { write(planes[i], Result{plane.clone(), Summary()}); };
}

Options with_maps_of(const StackPlane& plane, Options options) {
  if (!plane.mask.empty()) options.mask = plane.mask;
  if (!plane.noise_map.empty()) options.noise_map = plane.noise_map;
  return options;
}

/// For a call that does the work from the share `begin` to the share `end`.
Options with_share_of_progress(Options options, double begin, double end) {
  if (!options.progress) return options;
  options.progress = [whole = options.progress, begin, end](const Progress& state) {
    return whole({std::lerp(begin, end, state.fraction), state.round});
  };
  return options;
}

/// The plan, in which each channel has its own part of Options::per_problem.
std::vector<SeriesChannel> plan_with_settings(const Series& series, const Options& options) {
  options.validate();
  if (!series.read) throw Error("no function was given to read the planes");
  std::vector<SeriesChannel> channels = imaging::plan_series(series, options);
  const std::vector<Settings>& listed = options.per_problem;
  // One list could not tell which channels had been taken apart.
  for (SeriesChannel& channel : channels) channel.options.keep_colour |= channels.size() > 1;
  if (listed.empty()) return channels;
  std::size_t taken = 0;
  for (SeriesChannel& channel : channels) {
    Options& own = channel.options;
    own.per_problem.clear();
    const cv::Mat image = series.read(channel.parts[0][0]).image;
    const bool is_taken_apart =
        !own.keep_colour && listed.size() == 3 && image.channels() == (own.opacity_channel ? 4 : 3);
    const std::size_t end = taken + (is_taken_apart ? 3 : imaging::group_channels(image, own).size());
    for (; taken < end; ++taken) own.per_problem.push_back(listed[taken % listed.size()]);
  }
  if (taken == listed.size()) return channels;
  throw InvalidOption("per_problem",
                      "has " + std::to_string(listed.size()) + " values, but the input takes " +
                          std::to_string(taken) +
                          "; colour counts as one band, unless the `channels` are independent");
}

/// Each band's from the volume nearest the middle in which it has noise. Volumes laid end to end would have
/// false edges between them.
std::vector<Settings> settings_of_middle_volume(const Series& series, const std::vector<SeriesPart>& volumes,
                                                const Options& options) {
  const auto has_noise = [](const Settings& band) { return band.sigma > 0; };
  std::vector<Settings> bands;
  for (std::size_t step = 0; step < volumes.size(); ++step) {
    const std::size_t index =
        step % 2 == 0 ? (volumes.size() + step) / 2 : volumes.size() / 2 - (step + 1) / 2;
    const std::vector<Settings> found = choose_volume_settings(stack_of(series, volumes[index]), options);
    if (found.size() != bands.size()) bands = found;
    for (std::size_t i = 0; i < bands.size(); ++i) {
      if (!has_noise(bands[i])) bands[i] = found[i];
    }
    if (std::ranges::all_of(bands, has_noise)) break;
  }
  return bands;
}

/// The channel's options with nothing left to choose. How long that takes is not known, so it only offers to
/// cancel.
Options with_shared_settings(const Series& series, const SeriesChannel& channel) {
  SeriesPart planes;
  for (const SeriesPart& part : channel.parts) planes.insert(planes.end(), part.begin(), part.end());
  Options options = with_share_of_progress(channel.options, 0, 0);
  if (options.volume) {
    options.per_problem = settings_of_middle_volume(series, channel.parts, options);
  } else if (planes.size() == 1) {
    const StackPlane plane = series.read(planes[0]);
    options.per_problem = choose_settings(plane.image, with_maps_of(plane, options));
  } else {
    options = options_for_stack(stack_of(series, planes), options);
  }
  options.strength = 1;
  options.progress = channel.options.progress;
  return options;
}

/// Joined planes, and the joined sites of a mosaic, choose anew for each part.
bool shares_settings(const Series& series, const SeriesChannel& channel) {
  const Options& options = channel.options;
  if (channel.parts.size() == 1 || options.joint || options.merge) return false;
  return !options.mosaic || !imaging::joins_its_sites(series.read(channel.parts[0][0]).image, options);
}

Summary solve_alone(const Series& series, std::size_t plane, const Options& options,
                    const SeriesWriter& write) {
  Result result = [&] {
    const StackPlane input = series.read(plane);
    return denoise(input.image, with_maps_of(input, options));
  }();  // so that the input's memory is free while the result is written
  Summary summary = result.summary;
  write(plane, std::move(result));
  return summary;
}

Summary solve_as_volume(const Series& series, const SeriesPart& part, const Options& options,
                        const SeriesWriter& write) {
  const Stack stack = stack_of(series, part);
  Summary summary = denoise_volume(stack, writer_of(part, write), options);
  if (const int channels = imaging::channels_in_turn(stack); channels > 1) {
    summary.warnings.push_back({"the planes look like " + std::to_string(channels) +
                                    " channels that take turns, and these were smoothed into each other; "
                                    "label the axes, or leave out `volume`",
                                ""});
  }
  return summary;
}

Summary solve_joined(const Series& series, const SeriesPart& part, const imaging::Joining& joining,
                     const Options& options, const SeriesWriter& write) {
  Summary summary;
  api::run_call(options, [&](const imaging::Reporter& report) {
    summary =
        imaging::denoise_joined(stack_of(series, part), joining, writer_of(part, write), options, 0, report);
  });
  return summary;
}

/// From the first part that Options::joint would make. Of a single plane, denoise() gives its own.
std::vector<Warning> advice_for(const Series& series, Options options) {
  if (options.joint || options.merge || series.places.size() == 1) return {};
  options.progress = nullptr;
  const auto first_joined = [&](bool volume) {
    Options asked = options;
    asked.joint = true;
    asked.volume = volume;
    return imaging::plan_series(series, asked)[0];
  };
  std::vector<Warning> advice;
  try {
    SeriesChannel channel = first_joined(options.volume);
    const bool is_one_volume = options.volume && std::ssize(channel.parts[0]) == channel.joining.depth;
    if (is_one_volume) channel = first_joined(false);
    channel.options.joint = false;
    channel.options.per_problem.clear();
    api::run_call(options, [&](const imaging::Reporter&) {
      advice = imaging::advice_on_joining(stack_of(series, channel.parts[0]), channel.joining, is_one_volume,
                                          channel.options);
    });
  } catch (const InvalidOption&) {
    return {};  // they cannot be joined
  }
  return advice;
}

}  // namespace

Summary denoise_series(const Series& series, const SeriesWriter& write, const Options& options) {
  const auto start = std::chrono::steady_clock::now();
  if (!write) throw Error("no function was given to take the finished planes");
  std::vector<SeriesChannel> channels = plan_with_settings(series, options);
  const bool joins = options.joint || options.merge;
  const std::vector<Warning> advice = advice_for(series, options);
  // Parts are solved in the order of their first planes, so that few wait for their turn in a file.
  std::map<std::size_t, std::pair<std::size_t, std::size_t>> queue;
  for (std::size_t c = 0; c < channels.size(); ++c) {
    if (shares_settings(series, channels[c])) channels[c].options = with_shared_settings(series, channels[c]);
    for (std::size_t p = 0; p < channels[c].parts.size(); ++p) queue[channels[c].parts[p][0]] = {c, p};
  }

  Summary total;
  std::vector<Summary> typical(channels.size());  // the part nearest the middle that had noise
  const auto planes = static_cast<double>(series.places.size());
  double done = 0;
  for (const auto& [plane, entry] : queue) {
    const auto [c, p] = entry;
    const SeriesPart& part = channels[c].parts[p];
    const double before = std::exchange(done, done + static_cast<double>(part.size()));
    Options own = with_share_of_progress(channels[c].options, before / planes, done / planes);
    if (before > 0) own.keep_edges = own.keep_mesh = false;
    const Summary summary = joins        ? solve_joined(series, part, channels[c].joining, own, write)
                            : own.volume ? solve_as_volume(series, part, own, write)
                                         : solve_alone(series, plane, own, write);
    if (before == 0) total = summary;
    total.include(summary);
    // One kind names the noise of all parts, and a measurement also serves for those that proved uniform.
    if (total.noise == NoiseKind::gaussian) total.noise = summary.noise;
    if (typical[c].removed == 0 || (summary.removed > 0 && p <= channels[c].parts.size() / 2)) {
      typical[c].removed = summary.removed;
      typical[c].noise_found = summary.noise_found;
      typical[c].settings = channels[c].parts.size() > 1 && !joins && !own.per_problem.empty()
                                ? own.per_problem
                                : summary.settings;
    }
  }

  total.advice.insert(total.advice.end(), advice.begin(), advice.end());
  total.settings.clear();
  total.noise_found.clear();
  for (const Summary& part : typical) {
    total.settings.insert(total.settings.end(), part.settings.begin(), part.settings.end());
    total.noise_found.insert(total.noise_found.end(), part.noise_found.begin(), part.noise_found.end());
  }
  total.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return total;
}

std::vector<Settings> choose_series_settings(const Series& series, const Options& options) {
  if (options.joint || options.merge)
    throw InvalidOption(options.merge ? "merge" : "joint",
                        "chooses anew for each window of frames, so it has no settings to give");
  std::vector<Settings> settings;
  for (const SeriesChannel& channel : plan_with_settings(series, options)) {
    const std::vector<Settings> own = with_shared_settings(series, channel).per_problem;
    settings.insert(settings.end(), own.begin(), own.end());
  }
  return settings;
}

}  // namespace tvdenoise
