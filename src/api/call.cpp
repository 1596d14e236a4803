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

}  // namespace tvdenoise::api
