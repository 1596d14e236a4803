find_package(Boost 1.74 REQUIRED COMPONENTS program_options)

tvdenoise_sources(cli_sources .)
list(FILTER cli_sources EXCLUDE REGEX "/programs/[^/]*$")
add_library(tvdenoise_cli STATIC ${cli_sources})
target_link_libraries(tvdenoise_cli PUBLIC tvdenoise_io tvdenoise_benchmarks Boost::program_options)
target_compile_options(tvdenoise_cli PRIVATE $<$<CONFIG:Release>:-O1>)  # it has no inner loops
target_compile_definitions(tvdenoise_cli PRIVATE TVDENOISE_VERSION="${PROJECT_VERSION}")

add_executable(tvdenoise_program programs/main.cpp)
target_link_libraries(tvdenoise_program PRIVATE tvdenoise_cli)
set_target_properties(tvdenoise_program PROPERTIES OUTPUT_NAME tvdenoise
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_executable(tvdenoise_write_manuals programs/write_manuals.cpp)
target_link_libraries(tvdenoise_write_manuals PRIVATE tvdenoise_cli)
set(man_page ${PROJECT_BINARY_DIR}/tvdenoise.1)
set(completion ${PROJECT_BINARY_DIR}/tvdenoise.bash)
add_custom_command(OUTPUT ${man_page} ${completion} COMMAND tvdenoise_write_manuals
                   DEPENDS tvdenoise_write_manuals WORKING_DIRECTORY ${PROJECT_BINARY_DIR})
add_custom_target(tvdenoise_manuals ALL DEPENDS ${man_page} ${completion})

include(GNUInstallDirs)
install(TARGETS tvdenoise_program)
install(FILES ${man_page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${completion} DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME tvdenoise)
