#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <map>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <string>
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
  gaussian,   ///< The same variance everywhere.
  poisson,    ///< Variance `gain * (sample - offset)`.
  speckle,    ///< Sigma in proportion to the sample.
  automatic,  ///< Measured against brightness, position and frequency.
  unset,      ///< `automatic`, but `gaussian` if alpha or sigma is given without a noise profile.
};

/// What measuring the noise found. Without a curve, there is no profile.
struct NoiseProfile {
  /// Pairs of a sample value and the noise there as a multiple of Settings::sigma, in rising order of the
  /// first. The variance is linear between them.
  std::vector<std::array<double, 2>> curve;
  /// The noise also varies with position. That factor is measured on each image.
  bool uneven = false;
  /// The amplitude in bands of frequency from coarse to fine, as a share of sigma. Empty: white noise.
  std::vector<double> spectrum;
  std::vector<double> chroma_spectrum;
  /// For each of 15 bands of frequency and direction, a factor on the amplitude of its band in the spectrum.
  /// Empty: the same in all directions.
  std::vector<double> directions{};
  std::vector<double> chroma_directions{};
  /// Of a volume: the correlation of the noise between planes that are 1 to 6 apart. Empty: none.
  std::vector<double> depth_correlation{};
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
  /// Standard deviation of the noise (of luma, for colour) in sample values. Where the noise varies, this is
  /// the level that alpha refers to: the total variation is weighted by the local sigma over it.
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
  /// The share, from 0 to 1, of a smooth trend that is exempt from the total variation. It keeps slopes free
  /// of steps.
  std::optional<double> trend;
  /// Options::texture: above 1 is smoother. The default is Options::strength.
  std::optional<double> texture_strength;
  /// With sigma, used in place of a measurement, unless the noise is `gaussian`.
  NoiseProfile noise_profile;
  /// The shares of the candidates that make up the result, by their names, such as "tv" and "input". With
  /// alpha given, an empty one means the solve alone.
  std::map<std::string, double> blend;
  /// The same for chroma.
  std::map<std::string, double> chroma_blend;
  /// What was removed is given back where it stands this many deviations out of the noise. 0, the default
  /// with alpha given, is nowhere.
  std::optional<double> give_back;
  /// Volumes: multiplies the gradient between planes.
  std::optional<double> coupling;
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
  NoiseKind noise = NoiseKind::unset;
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

  /// Whether `progress` gets the adaptive rounds. Without them, the last solve needs no estimator.
  bool report_rounds = true;

  /// Follows the solve with a filter on groups of similar patches, which brings texture back.
  bool texture = false;
  /// Sigma for each pixel in sample values, in place of a measurement: one channel, or as many as the image.
  cv::Mat noise_map;
  bool keep_noise = false;  ///< Fill Summary::noise_map.

  /// Samples equal to this are missing, like NaN: they come back as they are, and affect no other.
  std::optional<double> no_data;
  /// CV_8U, with one channel or as many as the image. Samples are missing where it is 0.
  cv::Mat mask;
  /// Inpaints the missing samples. Pixels without opacity are still kept.
  bool fill = false;
  /// Replaces isolated outliers: hot pixels, salt and pepper, dust, fireflies.
  bool despike = false;
  /// The image is a colour-filter mosaic in one channel. Its period is found.
  bool mosaic = false;
  /// The result is CV_32F in the input's units, and so is not rounded. CV_64F stays as it is.
  bool float_output = false;

  /// Volumes: the sides of a voxel along planes, rows and columns. Only their ratios count.
  std::array<double, 3> spacing{1, 1, 1};
  /// denoise_series(): solves each channel and time point in three dimensions. In a channel without depth,
  /// time is the third axis.
  bool volume = false;

  /// Three channels that `channels` calls colour stay so, even where they would do better apart.
  bool keep_colour = false;

  /// The planes show one scene, and are denoised together: the frames of each channel of a series, else its
  /// channels, else the bands of one image. With `volume`, the volumes are.
  bool joint = false;
  /// denoise_series(): like `joint`, but only the first frame is written.
  bool merge = false;

  /// A blur to undo: two axes, or three for a volume, with one channel or as many as the image. Its centre
  /// is at n / 2 on each axis, and its sum is scaled to 1.
  cv::Mat psf;
  /// In place of `psf`, the deviations of a Gaussian in samples: one for all axes, or one for each.
  std::vector<double> psf_sigma;
  /// Also removes banding, curtains, scars and ripples.
  bool destripe = false;
  /// Also removes rings about `centre`.
  bool rings = false;
  /// Row and column. Empty: the middle of the image.
  std::optional<std::array<double, 2>> centre;

  /// Throws InvalidOption. Every function that takes options calls it.
  void validate() const;
};

}  // namespace tvdenoise
