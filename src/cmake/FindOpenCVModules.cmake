# find_package(OpenCVModules COMPONENTS core ...) defines OpenCVModules::core and so on.
#
# Debian's OpenCVConfig.cmake comes only with libopencv-dev, which pulls in every module, so this looks for the
# files themselves. A project that has already found OpenCV keeps its own, so that two are never mixed.

if(TARGET opencv_core AND OpenCV_VERSION)
  set(OpenCVModules_VERSION ${OpenCV_VERSION})
else()
  find_path(OpenCVModules_INCLUDE_DIR opencv2/core/version.hpp PATH_SUFFIXES opencv5 opencv4)
  if(OpenCVModules_INCLUDE_DIR)
    file(STRINGS ${OpenCVModules_INCLUDE_DIR}/opencv2/core/version.hpp OpenCVModules_VERSION
         REGEX "^#define CV_VERSION_(MAJOR|MINOR|REVISION) ")
    list(TRANSFORM OpenCVModules_VERSION REPLACE "[^0-9]" "")
    list(JOIN OpenCVModules_VERSION . OpenCVModules_VERSION)
  endif()
endif()

foreach(_module IN LISTS OpenCVModules_FIND_COMPONENTS)
  if(TARGET opencv_core AND OpenCV_VERSION)
    set(_library opencv_${_module})
    get_target_property(OpenCVModules_${_module}_LIBRARY ${_library} LOCATION)
  else()
    find_library(OpenCVModules_${_module}_LIBRARY opencv_${_module})
    set(_library ${OpenCVModules_${_module}_LIBRARY})
  endif()
  if(_library AND OpenCVModules_VERSION)
    set(OpenCVModules_${_module}_FOUND TRUE)
    if(NOT TARGET OpenCVModules::${_module})
      # The headers of an imported target count as system headers, so their warnings stay silent.
      add_library(OpenCVModules::${_module} INTERFACE IMPORTED)
      target_include_directories(OpenCVModules::${_module} INTERFACE ${OpenCVModules_INCLUDE_DIR})
      target_link_libraries(OpenCVModules::${_module} INTERFACE ${_library})
    endif()
  endif()
endforeach()
unset(_library)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(OpenCVModules VERSION_VAR OpenCVModules_VERSION HANDLE_COMPONENTS
  REASON_FAILURE_MESSAGE "Install libopencv-MODULE-dev, or add OpenCV's prefix to CMAKE_PREFIX_PATH.")
