# What is installed beside the library, and the Debian package of it all.
install(TARGETS ntcq_command ntcq-ue ntcq-bs)
install(DIRECTORY ../proto/ DESTINATION ${CMAKE_INSTALL_DATADIR}/ntcq/proto
  FILES_MATCHING PATTERN *.proto)
install(FILES ../README.md ../LICENSE TYPE DOC)
install(FILES ../LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY ../docs ../examples ../proto TYPE DOC USE_SOURCE_PERMISSIONS
  PATTERN __pycache__ EXCLUDE PATTERN CMakeLists.txt EXCLUDE)
install(FILES examples/bs.conf examples/ue.conf DESTINATION ${CMAKE_INSTALL_DATADIR}/ntcq)
foreach(program ntcq ntcq-ue ntcq-bs)
  install(FILES completion.bash RENAME ${program}
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()

# Both units end with the same sandbox.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS systemd/sandbox.conf)
file(READ systemd/sandbox.conf sandbox)
foreach(daemon ntcq-ue ntcq-bs)
  configure_file(systemd/${daemon}.service.in ${daemon}@.service @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${daemon}@.service DESTINATION lib/systemd/system)
endforeach()

# The manual pages are made from --help, so an option is still declared once.
find_program(HELP2MAN help2man)
if(HELP2MAN AND NOT CMAKE_CROSSCOMPILING AND NOT NTCQ_SANITIZE)
  add_custom_command(OUTPUT man1/ntcq.1.gz
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/manual-pages.sh ${CMAKE_RUNTIME_OUTPUT_DIRECTORY} man1
    DEPENDS manual-pages.sh ntcq_command ntcq-ue ntcq-bs)
  add_custom_target(manual_pages ALL DEPENDS man1/ntcq.1.gz)
  install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/man1 TYPE MAN)
else()
  message(STATUS "No manual pages: they need help2man, and programs that run here")
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The ntcq project")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "The daemons ntcq-ue and ntcq-bs, the ntcq tool, and libntcq with its header.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
include(CPack)
