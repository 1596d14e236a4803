# Remakes the coefficients of the noise reading; see docs/noise.md.
add_library(noise_evidence MODULE EXCLUDE_FROM_ALL evidence.cpp)
target_include_directories(noise_evidence PRIVATE ..)
target_link_libraries(noise_evidence PRIVATE tvdenoise_internals)
add_custom_target(fit_noise USES_TERMINAL
                  COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/fit_noise.py $<TARGET_FILE:noise_evidence>
                          ${PROJECT_SOURCE_DIR}/src/imaging/noise)
