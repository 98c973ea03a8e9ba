# One static library for each folder, linked to just what it may depend on.
function(add_module name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.c)
  add_library(ntcq_${name} STATIC ${sources})
  target_include_directories(ntcq_${name} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(ntcq_${name} PUBLIC ${ARGN})
endfunction()

add_module(link ntcq ntcq_proto PkgConfig::sodium)
add_module(sim ntcq)
add_module(runtime PkgConfig::uv PkgConfig::inih m)
add_module(monitor ntcq_runtime PkgConfig::microhttpd)
add_module(algebra lapacke m)
add_module(io ntcq_algebra ntcq_runtime ntcq_proto
  PkgConfig::sodium PkgConfig::matio PkgConfig::json_c PkgConfig::zmq)
add_module(cli ntcq_io ntcq_link ntcq_sim)

target_compile_definitions(ntcq_runtime PUBLIC NTCQ_VERSION="${PROJECT_VERSION}")
