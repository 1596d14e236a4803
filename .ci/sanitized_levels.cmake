# For the sanitizers' build, which is unoptimised but for where the tests spend their time: instrumented code takes
# far longer to optimise than the rest takes to run.
function(optimise_hot_targets)
  foreach(target tvdenoise tvdenoise_kernels_avx2 tvdenoise_kernels_avx512)
    if(TARGET ${target})
      target_compile_options(${target} PRIVATE -O1)
    endif()
  endforeach()
endfunction()
cmake_language(DEFER CALL optimise_hot_targets)
