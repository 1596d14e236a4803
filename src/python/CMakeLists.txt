tvdenoise_require(pybind11-dev pybind11 2.10 CONFIG)

tvdenoise_sources(python_sources .)
pybind11_add_module(tvdenoise_python NO_EXTRAS ${python_sources})
target_include_directories(tvdenoise_python PRIVATE ..)
target_link_libraries(tvdenoise_python PRIVATE tvdenoise)
target_compile_definitions(tvdenoise_python PRIVATE TVDENOISE_VERSION="${PROJECT_VERSION}")
# Other modules in the process must not see the library's symbols, such as its copies of Eigen's templates.
target_link_options(tvdenoise_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)

# With build/python on PYTHONPATH, the package works without being installed.
set(package ${PROJECT_BINARY_DIR}/python/tvdenoise)
set_target_properties(tvdenoise_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS tvdenoise/*.py tvdenoise/*.yaml)
foreach(module IN LISTS modules)
  cmake_path(GET module FILENAME name)
  file(CREATE_LINK ${module} ${package}/${name} SYMBOLIC)
endforeach()

if(SKBUILD)
  install(TARGETS tvdenoise_python DESTINATION tvdenoise)
endif()
