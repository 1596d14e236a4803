#include "cli/denoise/file_series.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "cli/options/console.hpp"
#include "io/files/file_error.hpp"
#include "io/reports/markup.hpp"

namespace tvdenoise::cli {
namespace {

// NaN is missing in any case.
std::optional<double> no_data_of(const io::Plane& plane) {
  return plane.no_data && std::isnan(*plane.no_data) ? std::nullopt : plane.no_data;
}

bool are_alike(const io::Plane& a, const io::Plane& b) {
  return a.layout == b.layout && no_data_of(a) == no_data_of(b);
}

std::string plane_text(const PlaneStore& store, std::size_t index) {
  const io::Plane& plane = store.planes()[index];
  const io::Layout& layout = plane.layout;
  std::string text =
      "plane " + std::to_string(index + 1) + " is " + size_text({layout.width, layout.height}) + " with " +
      counted(layout.channels,
              std::to_string(layout.bits) +
                  (layout.kind == io::SampleKind::floating ? "-bit float channel" : "-bit channel"));
  if (plane.orientation != 1) text += " in orientation " + std::to_string(plane.orientation);
  if (plane.no_data) text += " and no-data " + io::exact_number(*plane.no_data);
  return text;
}

void check_channels_are_even(const PlaneStore& store, const std::string& flag) {
  std::map<int, std::size_t> first_of_channel;
  for (std::size_t index = 0; index < store.planes().size(); ++index) {
    const io::Plane& plane = store.planes()[index];
    const std::size_t start = first_of_channel.try_emplace(plane.channel, index).first->second;
    if (are_alike(plane, store.planes()[start]) && plane.orientation == store.planes()[start].orientation)
      continue;
    throw io::FileError(store.name_of(index), plane_text(store, index) + ", but " + plane_text(store, start) +
                                                  "; " + flag + " needs planes of one size and type");
  }
}

void adjust_to_plane(const Command& command, const PlaneStore& store, std::size_t index, Options& options) {
  const io::Plane& plane = store.planes()[index];
  const io::Layout& layout = plane.layout;
  options.channels = command.channels.value_or(
      layout.model == io::ColourModel::rgb ? ChannelKind::rgb : ChannelKind::independent);
  if (!options.full_scale) options.full_scale = layout.full_scale();
  if (!options.opacity_channel) {
    options.opacity_channel = layout.opacity_channel;
  } else if (*options.opacity_channel >= layout.channels || layout.channels == 1) {
    throw io::FileError(store.name_of(index), "has " + counted(layout.channels, "channel") +
                                                  ", too few for that --opacity-channel");
  }
  options.no_data = no_data_of(plane);
  // Where the encoder scales the samples, only it may round.
  options.float_output =
      command.depth && (command.depth == io::Depth::floating || command.options.full_scale ||
                        io::with_depth(layout, *command.depth) != layout);
  const auto is_deeper = [&](const io::Plane& other) {
    return other.channel == plane.channel && other.z != plane.z;
  };
  if (plane.spacing && !command.spacing_given && std::ranges::any_of(store.planes(), is_deeper))
    options.spacing = *plane.spacing;
}

}  // namespace

Series describe_series(const Command& command, const PlaneStore& store, const PsfFile& psf) {
  if (command.gathers_planes()) check_channels_are_even(store, command.gathering_flag());
  const std::vector<io::Plane>& planes = store.planes();
  Series series;
  for (const io::Plane& plane : planes) {
    const auto like =
        std::ranges::find_if(planes, [&](const io::Plane& other) { return are_alike(plane, other); });
    series.places.push_back({plane.time, plane.channel, plane.z, static_cast<int>(like - planes.begin())});
  }
  series.adjust = [&](std::size_t plane, Options& options) {
    adjust_to_plane(command, store, plane, options);
    options.psf = psf.kernel_for(planes, plane);
  };
  return series;
}

}  // namespace tvdenoise::cli
