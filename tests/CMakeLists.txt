find_package(doctest REQUIRED)
add_library(test_main OBJECT main.cpp)
target_link_libraries(test_main PUBLIC doctest::doctest)
target_include_directories(test_main PUBLIC .)
# The tests take far longer to optimise than to run.
target_compile_options(test_main PUBLIC $<$<CONFIG:Release>:-O1>)

# A test program with one test for each of its FOLDERS. Every program parses the libraries' headers anew, so
# small folders share one.
function(add_test_program name)
  cmake_parse_arguments(PARSE_ARGV 1 test "" "" "FOLDERS;LINKS")
  if(NOT test_FOLDERS)
    set(test_FOLDERS ${name})
  endif()
  tvdenoise_sources(sources ${test_FOLDERS})
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE test_main tvdenoise_internals ${test_LINKS})
  foreach(folder IN LISTS test_FOLDERS)
    add_test(NAME ${folder} COMMAND test_${name} --source-file=*tests/${folder}/*)
    set_tests_properties(${folder} PROPERTIES FAIL_REGULAR_EXPRESSION "test cases: +0 ")
  endforeach()
endfunction()

add_test_program(numerics FOLDERS runtime mesh fem solvers adapt)
add_test_program(imaging)
add_test_program(api)
# The longest under the sanitisers start first.
set_tests_properties(imaging api PROPERTIES COST 15)
if(TVDENOISE_BUILD_PROGRAM)
  add_test_program(benchmarks LINKS tvdenoise_benchmarks)
  include(program.cmake)
  add_subdirectory(docs)
  if(TVDENOISE_BUILD_PYTHON)
    add_test(NAME python WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
             COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider)
    set_tests_properties(python PROPERTIES COST 20 ENVIRONMENT
                         "PYTHONPATH=${PROJECT_BINARY_DIR}/python;TVDENOISE_PROGRAM=$<TARGET_FILE:tvdenoise_program>")
  endif()
endif()

# For measure/speed.py; it is no test.
add_executable(kernel_peak measure/kernel_peak.cpp)
target_compile_options(kernel_peak PRIVATE -ffp-contract=fast)
target_link_libraries(kernel_peak PRIVATE tvdenoise_internals)

add_subdirectory(fit)
