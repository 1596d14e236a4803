#pragma once

#include <optional>

#include "imaging/priors/mesh_record.hpp"
#include "imaging/priors/prior.hpp"
#include "imaging/sources/problem.hpp"
#include "imaging/strips/pipeline.hpp"

namespace tvdenoise::imaging {

/// What is kept whole of an image's problem. The stages fill those that are not empty.
struct KeptPictures {
  cv::Mat edges;
  cv::Mat noise;  ///< As a multiple of its level.
  std::optional<MeshRecord> mesh;
  Planes trend;  ///< What the mesh's solution lacks.
};

/// One problem on its way from its samples to those of the output.
struct Flow {
  /// Lists the stages. Both must outlive this.
  Flow(const Problem& of_problem, const Options& given, KeptPictures pictures = {});
  Flow(const Flow&) = delete;
  Flow& operator=(const Flow&) = delete;

  const Problem& problem;
  const Options& options;
  FieldSource& source = *problem.source;
  const Parameters& parameters = problem.resolved.parameters;
  KeptPictures kept;

  Pipeline pipeline;
  Layer& holes = pipeline.add_layer();
  Layer& noise = pipeline.add_layer();
  Layer& weights = pipeline.add_layer();
  // The last versions so far. A stage that makes a better one adds a layer.
  Layer* data = nullptr;
  Layer* result = nullptr;
  const Layer* solved = nullptr;

  // One of these two.
  const Prior* solve = nullptr;
  const PriorOutcome* deblurred = nullptr;
  WrittenChange change;

  [[nodiscard]] double bytes_of_planes() const { return 4.0 * source.count(); }
  /// Adds a stage that applies a prior, and makes its layer the result. Returns the prior.
  const Prior* add_prior(const std::shared_ptr<Prior>& prior, const Layer& of_data);
};

// Each adds its stages, if the problem needs them.
void add_reading(Flow& flow);
void add_hole_rims(Flow& flow);
void add_weights(Flow& flow);
void add_solve(Flow& flow);
void add_texture(Flow& flow);
void add_blend(Flow& flow);
void add_give_back(Flow& flow);
void add_deblurring(Flow& flow);
void add_writing(Flow& flow);

}  // namespace tvdenoise::imaging
