include(CMakeFindDependencyMacro)
find_dependency(OpenMP COMPONENTS CXX)

# Not find_dependency(), which on failure would return with the module path still changed.
list(PREPEND CMAKE_MODULE_PATH ${CMAKE_CURRENT_LIST_DIR})
find_package(OpenCVModules 4 QUIET COMPONENTS core)
list(POP_FRONT CMAKE_MODULE_PATH)
if(NOT OpenCVModules_FOUND)
  set(tvdenoise_FOUND FALSE)
  set(tvdenoise_NOT_FOUND_MESSAGE
      "It needs OpenCV 4: install libopencv-core-dev, or add OpenCV's prefix to CMAKE_PREFIX_PATH.")
  return()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/tvdenoiseTargets.cmake)
