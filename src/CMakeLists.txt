# Debian's OpenCVConfig.cmake comes only with libopencv-dev, which pulls in every module.
find_path(OpenCV_INCLUDE_DIR opencv2/core.hpp PATH_SUFFIXES opencv4 REQUIRED)
foreach(module core imgproc)
  find_library(OpenCV_${module}_LIBRARY opencv_${module} REQUIRED)
endforeach()
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(OpenMP REQUIRED)

tvdenoise_sources(library_sources runtime mesh fem solvers adapt imaging)
add_library(tvdenoise STATIC ${library_sources})
add_library(tvdenoise::tvdenoise ALIAS tvdenoise)
set_target_properties(tvdenoise PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(tvdenoise PUBLIC cxx_std_20)
target_compile_options(tvdenoise PRIVATE -fno-math-errno -fno-trapping-math)
target_include_directories(tvdenoise PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> PRIVATE .)
target_include_directories(tvdenoise SYSTEM PUBLIC ${OpenCV_INCLUDE_DIR})
target_link_libraries(tvdenoise PUBLIC ${OpenCV_core_LIBRARY}
                      PRIVATE ${OpenCV_imgproc_LIBRARY} Eigen3::Eigen OpenMP::OpenMP_CXX)

# One kernel source, compiled for each instruction set; solvers/kernels.cpp picks one at run time.
function(add_kernels name lanes)
  set(target tvdenoise_kernels_${name})
  add_library(${target} OBJECT solvers/kernels/runs.cpp)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE .)
  target_compile_definitions(${target} PRIVATE TVDENOISE_LANES=${lanes} TVDENOISE_KERNELS=kernels_${name})
  target_compile_options(${target} PRIVATE -fno-math-errno -ffp-contract=fast ${ARGN})
  target_sources(tvdenoise PRIVATE $<TARGET_OBJECTS:${target}>)
endfunction()
add_kernels(scalar 1)
add_kernels(baseline 4)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernels(avx2 8 -mavx2 -mfma)
  add_kernels(avx512 16 -mavx512f -mavx512dq -mavx512vl -mavx512bw -mfma)
endif()

# What the program and the tests link, to reach the private headers too.
add_library(tvdenoise_internals INTERFACE)
target_include_directories(tvdenoise_internals INTERFACE .)
target_link_libraries(tvdenoise_internals INTERFACE tvdenoise ${OpenCV_imgproc_LIBRARY} Eigen3::Eigen
                      OpenMP::OpenMP_CXX)

if(TVDENOISE_BUILD_PROGRAM)
  foreach(folder benchmarks io cli)
    if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
      add_subdirectory(${folder})
    endif()
  endforeach()
endif()
