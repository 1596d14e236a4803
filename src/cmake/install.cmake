# The library, its headers and what find_package(tvdenoise) reads. src/cli installs the program.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/tvdenoise)
set(version_file ${PROJECT_BINARY_DIR}/tvdenoiseConfigVersion.cmake)
write_basic_package_version_file(${version_file} COMPATIBILITY SameMajorVersion)

install(TARGETS tvdenoise EXPORT tvdenoiseTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/tvdenoise TYPE INCLUDE)
install(EXPORT tvdenoiseTargets NAMESPACE tvdenoise:: DESTINATION ${package_dir})
install(FILES ${CMAKE_CURRENT_LIST_DIR}/tvdenoiseConfig.cmake ${CMAKE_CURRENT_LIST_DIR}/FindOpenCVModules.cmake
              ${version_file}
        DESTINATION ${package_dir})
