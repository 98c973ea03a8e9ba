# The package's hardening flags. The ordinary build has them, so the tests run the code that is shipped.
find_program(DPKG_BUILDFLAGS dpkg-buildflags)
if(NOT DPKG_BUILDFLAGS)
  message(STATUS "No hardening flags: they come from dpkg-buildflags")
  return()
endif()

# Optimization stays ours. Ubuntu's default of LTO would compile the codec again as it is linked,
# and -O2 would replace -O3.
foreach(kind CPPFLAGS CFLAGS LDFLAGS)
  execute_process(
    COMMAND ${CMAKE_COMMAND} -E env "DEB_CFLAGS_MAINT_STRIP=-g -O2"
      "DEB_BUILD_MAINT_OPTIONS=hardening=+all optimize=-lto reproducible=-all"
      ${DPKG_BUILDFLAGS} --get ${kind}
    OUTPUT_VARIABLE flags RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "dpkg-buildflags failed; -DNTCQ_HARDEN=OFF builds without it")
  endif()
  separate_arguments(debian_${kind} UNIX_COMMAND "${flags}")
endforeach()
add_compile_options(${debian_CPPFLAGS} ${debian_CFLAGS})
add_link_options(${debian_LDFLAGS})
