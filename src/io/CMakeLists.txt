find_package(PNG REQUIRED)

tvdenoise_sources(io_sources .)
add_library(tvdenoise_io STATIC ${io_sources})
target_link_libraries(tvdenoise_io PUBLIC tvdenoise_internals PRIVATE PNG::PNG)
