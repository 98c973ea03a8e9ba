# The link tests and the fuzzers run on the same testbed as `ntcq eval`.
add_library(ntcq_testbed STATIC testbed.c)
target_include_directories(ntcq_testbed PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(ntcq_testbed PUBLIC ntcq_link ntcq_sim)

add_executable(ntcq_command
  child.c covariance.c crowd.c decode.c demo.c demo_feed.c demo_report.c encode.c eval.c
  eval_report.c gen.c keygen.c link.c load.c main.c measure.c measure_codec.c measure_link.c
  measure_users.c)
set_target_properties(ntcq_command PROPERTIES OUTPUT_NAME ntcq)
target_link_libraries(ntcq_command PRIVATE ntcq_cli ntcq_testbed PkgConfig::json_c)

# For train.sh. It works on the codec's own search, so it is not among the programs.
add_executable(train EXCLUDE_FROM_ALL train.c)
set_target_properties(train PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(train PRIVATE ${PROJECT_SOURCE_DIR}/common/codec)
target_link_libraries(train PRIVATE ntcq_sim)
