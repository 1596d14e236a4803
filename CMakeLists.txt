cmake_minimum_required(VERSION 3.21)
project(tvdenoise VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Total-variation image denoising with adaptive finite elements")

option(TVDENOISE_BUILD_PROGRAM "Build the command-line program" ${PROJECT_IS_TOP_LEVEL})
option(TVDENOISE_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow)

# Sets `result` to the sources of the given folders, which are relative to the calling CMakeLists.txt.
function(tvdenoise_sources result)
  list(TRANSFORM ARGN APPEND "/*.cpp")
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  set(${result} ${sources} PARENT_SCOPE)
endfunction()

add_subdirectory(src)
if(TVDENOISE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
