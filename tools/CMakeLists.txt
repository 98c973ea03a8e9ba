file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/scripts/[^/]+$")
add_executable(ntcq_command ${sources})
set_target_properties(ntcq_command PROPERTIES OUTPUT_NAME ntcq)
target_include_directories(ntcq_command PRIVATE .)
target_link_libraries(ntcq_command PRIVATE ntcq_cli ntcq_eval lapacke PkgConfig::json_c)

# For scripts/train.sh. It works on the codec's own search, so it is not among the programs.
add_executable(train EXCLUDE_FROM_ALL scripts/train.c)
set_target_properties(train PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(train PRIVATE ${PROJECT_SOURCE_DIR}/common/codec)
target_link_libraries(train PRIVATE ntcq_sim)
