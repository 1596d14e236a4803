#pragma once

#include <memory>

#include "imaging/priors/parameters.hpp"
#include "imaging/strips/stage.hpp"

namespace tvdenoise::imaging {

/// Slices of a field, all CV_32F and finite.
struct PriorInput {
  Planes data;        ///< One channel, or luma and two chroma. They should span about 1.
  cv::Mat weights{};  ///< Positive, of the total variation; empty for 1.
  cv::Mat noise{};    ///< Sigma as a multiple of Parameters::noise; empty for 1.
  Planes guide{};     ///< For the patch filter: a first estimate.
  int first = 0;      ///< The slice that they start with.

  /// The given slices of the whole field, from one of the above or something like them.
  template <class Fields>
  [[nodiscard]] Fields slices(const Fields& fields, int top, int bottom) const {
    return slices_of(fields, top - first, bottom - first);
  }
};

struct PriorOutcome : solvers::SolveOutcome {
  std::size_t elements = 0;  ///< Triangles or tetrahedra.
  double error_bound = 0;    ///< RMS, in the planes' units. Only strips are certified.
};

/// A denoiser of fields at a given local weight. One object takes either whole fields, as often as need be,
/// or the strips of one field.
class Prior {
 public:
  explicit Prior(Parameters given) : parameters(std::move(given)) {}
  virtual ~Prior() = default;

  [[nodiscard]] virtual StageNeeds needs() const = 0;

  /// A solve starts from the state of the last one: its values, its fluxes and its meshes. The input has
  /// weights if the first one had. The result is in working memory.
  virtual Planes denoise(const PriorInput& whole, const Reporter& report) = 0;

  /// Takes the strips in order, with their halos. The slices that come back follow on from the last call's,
  /// and reach the field's end with the last strip.
  virtual Planes denoise_strip(const Strip& strip, const PriorInput& input, const Reporter& report) = 0;

  /// Of the last whole field, or of all strips.
  [[nodiscard]] virtual PriorOutcome outcome() const { return {}; }

  /// Alpha, the noise and the tolerances may change between whole fields.
  Parameters parameters;
};

class MeshRecord;

/// What the caller wants to keep of the solve of an image's strips; null for what it does not.
struct SolveRecords {
  cv::Mat* jump_set = nullptr;  ///< CV_8U, of the image's size.
  MeshRecord* mesh = nullptr;
};

/// The total-variation solve, on the mesh that the parameters ask for.
std::unique_ptr<Prior> make_rof_prior(const Parameters& parameters, SolveRecords records = {});
/// The filter on groups of similar patches. It reads the parameters' grid, noise and strength.
std::unique_ptr<Prior> make_patch_prior(const Parameters& parameters);

}  // namespace tvdenoise::imaging
