tvdenoise_sources(benchmark_sources .)
add_library(tvdenoise_benchmarks STATIC ${benchmark_sources})
target_link_libraries(tvdenoise_benchmarks PUBLIC tvdenoise_internals)
target_compile_options(tvdenoise_benchmarks PRIVATE $<$<CONFIG:Release>:-O2>)
