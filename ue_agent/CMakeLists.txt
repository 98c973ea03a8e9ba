add_executable(ntcq-ue agent.c main.c player.c)
target_link_libraries(ntcq-ue PRIVATE ntcq_cli)
