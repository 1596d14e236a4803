include(GNUInstallDirs)
find_package(Boost REQUIRED)
find_package(EXPAT REQUIRED)
find_package(JPEG REQUIRED)
find_package(PNG REQUIRED)
find_package(TIFF 4.5 REQUIRED)
foreach(name exiv2 lcms2 webp webpdemux webpmux)
  find_library(${name}_LIBRARY ${name} REQUIRED)
  list(APPEND io_libraries ${${name}_LIBRARY})
endforeach()
find_package(OpenCVModules REQUIRED COMPONENTS imgcodecs)

tvdenoise_sources(io_sources .)
set(module_sources ${io_sources})
list(FILTER io_sources EXCLUDE REGEX "_module[^/]*$")
add_library(tvdenoise_io STATIC ${io_sources})
target_link_libraries(tvdenoise_io PUBLIC tvdenoise_internals TIFF::TIFF
                      PRIVATE Boost::boost EXPAT::EXPAT JPEG::JPEG PNG::PNG ${io_libraries} ${CMAKE_DL_LIBS})
# The codec libraries do the heavy work, so higher levels would only lengthen the build.
target_compile_options(tvdenoise_io PRIVATE $<$<CONFIG:Release>:-O1>)
# The modules call back into the program.
target_link_options(tvdenoise_io INTERFACE -rdynamic)
# Not by a run path: in a build tree CMake ends that with a colon, which makes the loader search the current folder.
file(RELATIVE_PATH libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_property(SOURCE files/module.cpp PROPERTY COMPILE_DEFINITIONS TVDENOISE_INSTALLED_MODULES="${libraries}/tvdenoise"
             TVDENOISE_BUILT_MODULES="${CMAKE_CURRENT_BINARY_DIR}")

# The sources NAME_module*.cpp with the given libraries, which are loaded on first use; see files/module.hpp.
function(add_module name)
  list(FILTER module_sources INCLUDE REGEX "/${name}_module[^/]*$")
  add_library(tvdenoise_${name} MODULE ${module_sources})
  set_target_properties(tvdenoise_${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY $<1:${CMAKE_CURRENT_BINARY_DIR}>)
  target_include_directories(tvdenoise_${name} PRIVATE .. ${PROJECT_SOURCE_DIR}/include)
  target_compile_options(tvdenoise_${name} PRIVATE $<$<CONFIG:Release>:-O0>)
  target_link_libraries(tvdenoise_${name} PRIVATE OpenCVModules::core ${ARGN})
  add_dependencies(tvdenoise_io tvdenoise_${name})
  install(TARGETS tvdenoise_${name} DESTINATION ${CMAKE_INSTALL_LIBDIR}/tvdenoise)
endfunction()

# One that is left out where its header or one of its libraries is missing.
function(add_optional_module name package header)
  string(TOUPPER TVDENOISE_WITH_${name} wanted)
  option(${wanted} "Build the module that needs ${package}" ON)
  find_path(${name}_INCLUDE_DIR ${header} PATH_SUFFIXES nifti cfitsio gdcm-3.2 gdcm-3.0)
  set(found ${${name}_INCLUDE_DIR})
  foreach(library IN LISTS ARGN)
    find_library(${library}_LIBRARY ${library})
    list(APPEND linked ${${library}_LIBRARY})
  endforeach()
  if(NOT ${wanted} OR NOT found OR linked MATCHES NOTFOUND)
    message(STATUS "Building without the ${name} module, which needs ${package}")
    return()
  endif()
  add_module(${name} ${linked})
  target_include_directories(tvdenoise_${name} SYSTEM PRIVATE ${found})
endfunction()

add_module(opencv OpenCVModules::imgcodecs)
add_optional_module(nifti libnifti2-dev nifti2_io.h nifti2)
add_optional_module(fits libcfitsio-dev fitsio.h cfitsio)
add_optional_module(gdcm libgdcm-dev gdcmImage.h gdcmMSFF gdcmDSED gdcmCommon)

# GCC 12 warns wrongly of "x" + std::string (its bug 105329).
target_compile_options(tvdenoise_io PUBLIC $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
