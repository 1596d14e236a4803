cmake_minimum_required(VERSION 3.21)
# pyproject.toml reads the version from this line.
project(tvdenoise VERSION 1.1.0 LANGUAGES CXX
        DESCRIPTION "Total-variation image denoising with adaptive finite elements")

option(TVDENOISE_BUILD_PROGRAM "Build the command-line program" ${PROJECT_IS_TOP_LEVEL})
option(TVDENOISE_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(TVDENOISE_BUILD_PYTHON "Build the Python package" OFF)
option(TVDENOISE_INSTALL "Add the library to `cmake --install`" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
# Few, large translation units build much faster. File-local names must be unique within a target.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow)
# Clang warns of each `omp simd` loop that it leaves scalar, as it must under the sanitisers.
add_compile_options($<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/src/cmake)

# A required find_package(name ...) whose failure says what to install.
macro(tvdenoise_require debian_package name)
  find_package(${name} ${ARGN})
  if(NOT ${name}_FOUND)
    message(FATAL_ERROR "${name} was not found. On Debian: apt-get install ${debian_package}")
  endif()
endmacro()

tvdenoise_require(libopencv-core-dev OpenCVModules 4 COMPONENTS core)
tvdenoise_require(libeigen3-dev Eigen3 NO_MODULE)
tvdenoise_require(libomp-dev OpenMP COMPONENTS CXX)
if(TVDENOISE_BUILD_PYTHON)
  tvdenoise_require(python3-dev Python 3.10 COMPONENTS Interpreter Development.Module)
endif()

# Sets `result` to the sources in and below the given folders, which are relative to the calling CMakeLists.txt.
function(tvdenoise_sources result)
  list(TRANSFORM ARGN APPEND "/*.cpp")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  set(${result} ${sources} PARENT_SCOPE)
endfunction()

add_subdirectory(src)
if(TVDENOISE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(TVDENOISE_INSTALL)
  include(src/cmake/install.cmake)
endif()
if(PROJECT_IS_TOP_LEVEL AND TVDENOISE_BUILD_PROGRAM)
  include(src/cmake/debian_package.cmake)
endif()
