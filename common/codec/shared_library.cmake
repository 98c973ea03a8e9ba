# libntcq as others get it: the same objects, with only ntcq.h's functions exported.
include(CMakePackageConfigHelpers)

set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
add_library(ntcq_shared SHARED $<TARGET_OBJECTS:ntcq>)
add_library(ntcq::ntcq ALIAS ntcq_shared)
add_dependencies(ntcq_shared ntcq)
set_target_properties(ntcq_shared PROPERTIES
  OUTPUT_NAME ntcq EXPORT_NAME ntcq VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
  LINKER_LANGUAGE C LINK_DEPENDS ${exports})
target_include_directories(ntcq_shared INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(ntcq_shared PRIVATE m)
target_link_options(ntcq_shared PRIVATE -Wl,--version-script=${exports})

install(TARGETS ntcq_shared EXPORT ntcq-config)
install(FILES include/ntcq.h TYPE INCLUDE)
install(EXPORT ntcq-config NAMESPACE ntcq:: DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/ntcq)
write_basic_package_version_file(ntcq-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ntcq-config-version.cmake
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/ntcq)

# Its paths are from its own place, as the prefix may be chosen when it is installed.
file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(ntcq.pc.in ntcq.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ntcq.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
