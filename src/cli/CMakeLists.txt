find_package(Boost 1.74 REQUIRED COMPONENTS program_options)

tvdenoise_sources(cli_sources .)
add_library(tvdenoise_cli STATIC ${cli_sources})
target_link_libraries(tvdenoise_cli PUBLIC tvdenoise_io Boost::program_options
                      $<TARGET_NAME_IF_EXISTS:tvdenoise_benchmarks>)
