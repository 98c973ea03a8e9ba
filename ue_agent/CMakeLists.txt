add_executable(ntcq-ue agent.c key.c metrics.c main.c player.c skips.c)
target_link_libraries(ntcq-ue PRIVATE ntcq_cli ntcq_monitor)
