add_executable(ntcq-bs agent.c covariances.c journal.c main.c outputs.c precoding.c)
target_link_libraries(ntcq-bs PRIVATE ntcq_cli)
