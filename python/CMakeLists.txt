# The Python package's library: libntcq, and those parts of the programs that need only libc.
set(common ${PROJECT_SOURCE_DIR}/common)
file(GLOB sources CONFIGURE_DEPENDS native/*.c ${common}/sim/*.c ${common}/eval/baselines/*.c)
foreach(name cli/codec_options cli/frame_options cli/settings_text eval/score io/array io/number
    io/source/axes io/source/axis_guess io/source/axis_names io/source/axis_rules io/source/bins
    io/source/findings io/source/junk io/source/likeness io/source/survey
    io/source/subbands reporting/forecast reporting/lead reporting/power runtime/error
    runtime/options_values runtime/text)
  list(APPEND sources ${common}/${name}.c)
endforeach()

add_library(ntcq_native MODULE EXCLUDE_FROM_ALL ${sources})
set_target_properties(ntcq_native PROPERTIES
  C_VISIBILITY_PRESET hidden LINK_OPTIONS "-Wl,--exclude-libs,ALL;-Wl,--no-undefined")
target_compile_definitions(ntcq_native PRIVATE _GNU_SOURCE)
target_include_directories(ntcq_native PRIVATE ${common})
target_link_libraries(ntcq_native PRIVATE ntcq)
install(TARGETS ntcq_native DESTINATION ntcq COMPONENT python EXCLUDE_FROM_ALL)
