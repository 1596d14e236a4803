#include "api/call.hpp"

#include "runtime/arena.hpp"
#include "runtime/parallel.hpp"

namespace tvdenoise::api {

void run_call(const Options& options, const std::function<void(const imaging::Reporter&)>& body) {
  options.validate();
  imaging::ProgressSink sink(options.progress, options.report_rounds);
  const runtime::ArenaScope arena;
  runtime::with_team(options.threads, [&] { body(imaging::Reporter(sink)); });
}

std::size_t usual_working_bytes(std::size_t samples, MeshKind mesh) {
  constexpr std::size_t kPerUniformSample = 20;
  constexpr std::size_t kPerGradedSample = 36;
  constexpr std::size_t kPerAdaptiveSample = 43;
  if (mesh == MeshKind::uniform) return kPerUniformSample * samples;
  return (mesh == MeshKind::graded ? kPerGradedSample : kPerAdaptiveSample) * samples;
}

}  // namespace tvdenoise::api
