#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

// Later releases add members to these structs, with defaults that keep today's behaviour. Set members by
// name; do not initialise them by position.
//
// Units: a pixel has side 1. "Intensities" are samples divided by the full scale (255 for 8 bits, the
// type's largest value for other integers, 1 for floats). "Sample values" are the numbers as stored.

namespace tvdenoise {

enum class MeshKind {
  uniform,   ///< Two triangles a pixel.
  graded,    ///< Refined towards the detected jump set.
  adaptive,  ///< Jump set first, then refined by the error estimator.
};

enum class NoiseKind {
  gaussian,  ///< The same variance everywhere.
  poisson,   ///< Variance `gain * (sample - offset)`.
};

/// What the channels other than opacity hold. Unless there are three of them, they are independent.
enum class ChannelKind {
  bgr,          ///< Colour in OpenCV's order, denoised as one coupled problem.
  rgb,          ///< The same with red first.
  independent,  ///< Bands that are never mixed, such as fluorescence channels.
};

/// The model for one grey image, one colour image or one band. What is left empty is chosen from the image.
struct Settings {
  /// Fidelity in TV(u) + alpha/2 ||u - g||^2 on intensities: larger keeps more detail. With alpha given
  /// and nothing else, a grey image gets plain ROF.
  std::optional<double> alpha;
  /// Standard deviation of the noise (of luma, for colour) in sample values.
  std::optional<double> sigma;
  /// The same for chroma.
  std::optional<double> chroma_sigma;
  /// Weight of chroma gradients against luma gradients: larger smooths colour harder.
  std::optional<double> chroma_weight;
  /// How much the total variation is relaxed at edges; 0 is not at all.
  std::optional<double> edge_weight;
  /// Poisson noise: sample values per detected photon.
  std::optional<double> gain;
  /// Poisson noise: the sample value at which the variance would vanish.
  std::optional<double> offset;
  /// Graded and adaptive meshes: how many shifted meshes are averaged.
  std::optional<int> effort;
};

/// One pass of the solve-estimate-mark-refine loop.
struct Round {
  int number = 0;  ///< From 1 on each mesh sequence.
  std::size_t triangles = 0;
  int iterations = 0;
  double estimate = 0;     ///< The estimator as an RMS intensity.
  std::size_t marked = 0;  ///< Triangles chosen for refinement; 0 in the last round.
};

struct Progress {
  double fraction = 0;         ///< Of the whole call, from 0 to 1; never falls.
  std::optional<Round> round;  ///< Set when an adaptive round has just ended.
};

struct Options : Settings {
  MeshKind mesh = MeshKind::uniform;
  NoiseKind noise = NoiseKind::gaussian;
  /// Divides an automatic alpha: above 1 is smoother. It cannot be combined with a given alpha.
  double strength = 1;
  /// If not empty, one entry for each problem (see Summary::settings), used in place of the inherited
  /// members.
  std::vector<Settings> per_problem;

  ChannelKind channels = ChannelKind::bgr;
  /// A channel that is copied, not denoised. Pixels where it is 0 are kept, and do not affect the others.
  std::optional<int> opacity_channel;
  /// The sample value of intensity 1, where the type does not tell it: 4095 for 12 bits held in 16.
  std::optional<double> full_scale;

  /// Stop at this estimated RMS distance from the exact discrete minimiser, in 1/255 of the data's range.
  double tolerance = 0.5;
  /// For each solve.
  int max_iterations = 20000;
  /// 0 takes the cores available. The result does not depend on it.
  int threads = 0;
  /// Bytes for the input, the output and all working memory together; larger images are worked in strips.
  /// Empty: the two images and as much as is fastest, a few hundred MiB.
  std::optional<std::size_t> max_memory;

  bool keep_edges = false;  ///< Fill Summary::edges.
  bool keep_mesh = false;   ///< Fill Summary::mesh; its memory comes on top of `max_memory`.

  /// Called on the calling thread. Return false to cancel: the call then throws Cancelled.
  std::function<bool(const Progress&)> progress;

  /// Throws InvalidOption. Every function that takes options calls it.
  void validate() const;
};

}  // namespace tvdenoise
