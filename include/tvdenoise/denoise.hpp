#pragma once

#include <array>
#include <cstddef>
#include <opencv2/core/mat.hpp>
#include <string>
#include <vector>

#include "tvdenoise/errors.hpp"
#include "tvdenoise/options.hpp"

// These functions may run on several threads at once, and in a forked child. They leave the caller's
// floating-point mode and OpenMP settings as they were, and callbacks run under those. They do not print or
// exit: if the system refuses threads, they go on with fewer. The exception is a thread that the system
// grants and a moment later refuses to OpenMP, whose runtime then does both; with Options::threads at 1 or 2
// that cannot happen.

namespace tvdenoise {

/// The final mesh of the first problem (the unshifted one, if several are averaged) and the solution on it.
struct ImageMesh {
  std::vector<cv::Point2f> vertices;  ///< In pixels from the top left corner of the image.
  std::vector<std::array<int, 3>> triangles;
  int channels = 0;  ///< 1, or 3 in the image's order.
  /// u_h in sample values at the midpoint of the side opposite each corner: [triangle][corner][channel].
  std::vector<float> side_values;
  /// The squared error indicator of each triangle, in intensities.
  std::vector<float> indicators;
};

/// The input lies outside the model, or the result is doubtful.
struct Warning {
  std::string finding;  ///< A clause in plain words. It may name a member of Options, between backticks.
  std::string option;   ///< The member of Options that helps, such as "despike". May be empty.

  bool operator==(const Warning& other) const = default;
};

struct Summary {
  /// What was used, with nothing left to choose: one entry for a grey or colour image, one for each
  /// independent band. As Options::per_problem, with strength 1, it reproduces the result.
  std::vector<Settings> settings;
  std::size_t triangles = 0;  ///< Of the final mesh; the largest, if there are several.
  int iterations = 0;         ///< Of the longest solve, its adaptive rounds together.
  bool converged = true;      ///< False if Options::max_iterations stopped a solve.
  /// Guaranteed RMS distance, in intensities, of Pi_h u_h from that of the exact discrete minimiser. It
  /// describes what `certified` says. NaN where there is no bound, as with a blur.
  double error_bound = 0;
  double removed = 0;  ///< RMS of the input less the output, in sample values.
  /// A given alpha removed far more than the noise.
  bool oversmoothed = false;
  double seconds = 0;

  cv::Mat edges;   ///< CV_8U, 255 on the jump set of the first problem. See Options::keep_edges.
  ImageMesh mesh;  ///< See Options::keep_mesh.

  /// The kind that was used; never `unset`. For bands that differ, that of the first.
  NoiseKind noise = NoiseKind::gaussian;
  /// What the noise was found to be, in words, for each entry of `settings`.
  std::vector<std::string> noise_found;
  /// CV_32F with the image's channels: sigma in sample values. See Options::keep_noise.
  cv::Mat noise_map;
  std::vector<Warning> warnings;
  /// The result is right, but each of these options would clearly improve it.
  std::vector<Warning> advice;
  /// What `error_bound` is a bound for, in words.
  std::string certified;
  /// Options::joint and Options::merge: what was joined, in words, such as "120 frames".
  std::string joined;
  /// The most components that the joined planes shared; 0 if they were only aligned.
  int rank = 0;

  /// Takes in the summary of another plane or chunk: the worst of each figure, the sum of the times, and its
  /// new warnings and advice. Settings, pictures and words stay, unless there were none.
  void include(const Summary& part);
};

struct Result {
  cv::Mat image;
  Summary summary;
};

/// Denoises a two-dimensional image of any depth and channel count; views with strides are fine. The result
/// has the same size and type (but see Options::float_output). NaN and infinite samples stay as they are.
/// Throws Error.
Result denoise(const cv::Mat& image, const Options& options = {});

/// The same into `output`, which is reallocated only if its size or type differs. It may be the input or
/// overlap it; an exception then leaves it untouched.
Summary denoise(const cv::Mat& image, cv::Mat& output, const Options& options = {});

/// The settings that denoise() would use, for applying the same ones to a series of images.
std::vector<Settings> choose_settings(const cv::Mat& image, const Options& options = {});

}  // namespace tvdenoise
