# The Debian package: all that is installed, and the files that Debian's policy adds.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The ntcq contributors <maintainers@users.noreply.ntcq.example>"
  CACHE STRING "The package's Maintainer field")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "The daemon ntcq-ue quantizes channel estimates and sends them over encrypted
UDP, and ntcq-bs rebuilds the beamformers. The package also has the ntcq tool,
and libntcq with its header.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")

set(made ${CMAKE_CURRENT_BINARY_DIR}/debian)
configure_file(debian/reload-units.sh ${made}/postinst COPYONLY)
configure_file(debian/reload-units.sh ${made}/postrm COPYONLY)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
  ${made}/postinst ${made}/postrm ${CMAKE_CURRENT_LIST_DIR}/triggers)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

string(TIMESTAMP date "%a, %d %b %Y %H:%M:%S +0000" UTC) # or SOURCE_DATE_EPOCH
configure_file(debian/changelog.in ${made}/changelog @ONLY)
execute_process(COMMAND gzip -9nf ${made}/changelog)

set(package_only COMPONENT debian EXCLUDE_FROM_ALL)
install(FILES ${made}/changelog.gz TYPE DOC ${package_only})
install(FILES ../LICENSE TYPE DOC RENAME copyright ${package_only})
install(FILES debian/lintian-overrides DESTINATION share/lintian/overrides RENAME ntcq ${package_only})
set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} ntcq ALL / ${PROJECT_BINARY_DIR} ntcq debian /)
include(CPack)
