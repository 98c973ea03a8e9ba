# The Python package's library: libntcq, and the folders of common/ that need only libc.
file(GLOB sources CONFIGURE_DEPENDS native/*.c)
add_library(ntcq_native MODULE EXCLUDE_FROM_ALL ${sources})
set_target_properties(ntcq_native PROPERTIES
  C_VISIBILITY_PRESET hidden LINK_OPTIONS "-Wl,--exclude-libs,ALL;-Wl,--no-undefined")
target_link_libraries(ntcq_native PRIVATE ntcq_advice ntcq_eval)
install(TARGETS ntcq_native DESTINATION ntcq COMPONENT python EXCLUDE_FROM_ALL)
