add_executable(ntcq-ue agent.c key.c metrics.c main.c player.c recorder.c skips.c)
target_link_libraries(ntcq-ue PRIVATE ntcq_cli ntcq_sink ntcq_monitor)
