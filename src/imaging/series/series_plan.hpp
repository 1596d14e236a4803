#pragma once

#include <vector>

#include "tvdenoise/stack.hpp"

namespace tvdenoise::imaging {

/// The planes that one call solves: a single one, those of a volume along its third axis, or several of
/// either that are joined.
using SeriesPart = std::vector<std::size_t>;

/// What a joined part is made of.
struct Joining {
  std::string members = "bands";  ///< In words, such as "frames".
  int depth = 1;                  ///< The planes of each.
};

/// A channel of one scene, or all of them if they are joined. Its parts share their settings, so that the
/// result does not flicker.
struct SeriesChannel {
  Options options;
  std::vector<SeriesPart> parts;  ///< In the order of time, then depth.
  Joining joining{};
};

/// Decides from the axes alone what is solved together. The channels come in the order of their first planes.
/// Throws Error.
std::vector<SeriesChannel> plan_series(const Series& series, const Options& options);

/// How many channels seem to take turns in a stack, from its middle planes; 1 if each resembles the next.
int channels_in_turn(const Stack& stack);

}  // namespace tvdenoise::imaging
