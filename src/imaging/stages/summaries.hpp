#pragma once

#include <deque>

#include "imaging/stages/flow.hpp"

// From the flows of an image or a volume to what the caller learns of them.

namespace tvdenoise::imaging {

/// After they have run. It has no pictures.
Summary summary_of(const std::deque<Flow>& flows);

/// Not for plain ROF, which is asked for as it is, nor where another cause of a pattern is known.
bool wants_pattern_advice(const Problem& problem, const Options& options);

/// Adds what Options::destripe and Options::rings found, in words, and drops the advice to use them.
void describe_patterns(const std::string& found, const Options& options, Summary& summary);

/// For denoising a field in overlapping chunks, each with the same Options::per_problem.
struct ChunkGeometry {
  int margin = 0;  ///< Samples of overlap on each side.
  int period = 1;  ///< Of the sample at which a chunk may start, with its margin.
};

/// Along the problems' first axis.
ChunkGeometry chunk_geometry_of(const std::vector<Problem>& problems, const Options& options);

}  // namespace tvdenoise::imaging
