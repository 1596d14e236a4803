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

void expect_samples(std::size_t samples, const Options& options) {
  // Bytes of working memory, as measured on a small photograph.
  constexpr std::size_t kPerUniformSample = 20;
  constexpr std::size_t kPerRefinedSample = 36;
  if (options.max_memory) return;
  runtime::expect_working_memory((options.mesh == MeshKind::uniform ? kPerUniformSample : kPerRefinedSample) *
                                 samples);
}

}  // namespace tvdenoise::api
