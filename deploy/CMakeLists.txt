# What is installed beside the library, and the Debian package of it all.
install(TARGETS ntcq_command ntcq-ue ntcq-bs ntcq-import)
install(DIRECTORY ../proto/ DESTINATION ${CMAKE_INSTALL_DATADIR}/ntcq/proto
  FILES_MATCHING PATTERN *.proto)
install(FILES examples/bs.conf examples/ue.conf DESTINATION ${CMAKE_INSTALL_DATADIR}/ntcq)
foreach(program ntcq ntcq-ue ntcq-bs)
  install(FILES completion.bash RENAME ${program}
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()
include(manual.cmake)

# Both units end with the same sandbox.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS systemd/sandbox.conf)
file(READ systemd/sandbox.conf sandbox)
foreach(daemon ntcq-ue ntcq-bs)
  configure_file(systemd/${daemon}.service.in ${daemon}@.service @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${daemon}@.service DESTINATION lib/systemd/system)
endforeach()
install(PROGRAMS systemd/ntcq-user-generator DESTINATION lib/systemd/system-generators)

# The manual pages are made from --help, so an option is still declared once.
find_program(HELP2MAN help2man)
if(HELP2MAN AND NOT CMAKE_CROSSCOMPILING AND NOT sanitizers)
  add_custom_command(OUTPUT man1/ntcq.1.gz
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/manual-pages.sh ${CMAKE_RUNTIME_OUTPUT_DIRECTORY} man1
    DEPENDS manual-pages.sh ntcq_command ntcq-ue ntcq-bs)
  add_custom_target(manual_pages ALL DEPENDS man1/ntcq.1.gz)
  install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/man1 TYPE MAN)
else()
  message(STATUS "No manual pages: they need help2man, and programs that run here")
endif()

include(debian/package.cmake)
