#include "api/call.hpp"

#include <new>

#include "fem/pixel_stencils.hpp"
#include "imaging/noise/block_statistics.hpp"
#include "runtime/arena.hpp"
#include "runtime/parallel.hpp"

namespace tvdenoise::api {

void run_call(const Options& options, const std::function<void(const imaging::Reporter&)>& body) {
  options.validate();
  imaging::ProgressSink sink(options.progress, options.report_rounds);
  const runtime::ArenaScope arena;
  runtime::with_team(options.threads, [&] { body(imaging::Reporter(sink)); });
}

void expect_image(std::size_t samples, MeshKind mesh, std::size_t more_bytes) {
  // Bytes, as measured on a small photograph.
  constexpr std::size_t kPerUniformSample = 20;
  constexpr std::size_t kPerGradedSample = 36;
  constexpr std::size_t kPerAdaptiveSample = 43;
  const std::size_t per_mesh_sample = mesh == MeshKind::graded ? kPerGradedSample : kPerAdaptiveSample;
  runtime::expect_working_memory(more_bytes +
                                 samples * (mesh == MeshKind::uniform ? kPerUniformSample : per_mesh_sample));
  runtime::when_idle([mesh] {
    try {
      imaging::ring_sizes();
      if (mesh != MeshKind::uniform) fem::pixel_stencil(0);
    } catch (const std::bad_alloc&) {
      return;  // the first use tries again
    }
  });
}

}  // namespace tvdenoise::api
