# One static library for each folder, linked to just what it may depend on.
function(add_module folder)
  get_filename_component(name ${folder} NAME)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
  add_library(ntcq_${name} STATIC EXCLUDE_FROM_ALL ${sources})
  target_include_directories(ntcq_${name} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(ntcq_${name} PUBLIC ${ARGN})
endfunction()

# These touch no socket, file, clock or thread, and need only libc and libm.
add_module(base m)
add_module(sim ntcq ntcq_base)
add_module(timeline ntcq)
add_module(frame ntcq ntcq_base)
add_module(array ntcq_frame)
add_module(advice ntcq_array)
add_module(encoding ntcq_frame)
add_module(settings ntcq_encoding)
add_module(measures ntcq_frame ntcq_sim)
add_module(baselines ntcq_sim)
if(NTCQ_CODEC_ONLY)
  return()
endif()

find_package(Threads REQUIRED)

add_module(link ntcq_timeline ntcq_proto PkgConfig::sodium)
add_module(reporting ntcq_encoding ntcq_link ntcq_measures)
add_module(runtime ntcq_base PkgConfig::uv PkgConfig::inih Threads::Threads)
add_module(monitor ntcq_runtime PkgConfig::microhttpd)
add_module(io ntcq_array ntcq_runtime ntcq_proto PkgConfig::sodium PkgConfig::zmq)
add_module(io/sink ntcq_io)
add_module(io/source ntcq_advice ntcq_io)
add_module(cli ntcq_reporting ntcq_settings ntcq_source)
add_module(precoding ntcq_sink lapacke)
add_module(eval ntcq_baselines ntcq_precoding ntcq_reporting ntcq_source)

target_compile_definitions(ntcq_runtime PUBLIC NTCQ_VERSION="${PROJECT_VERSION}")
target_include_directories(ntcq_io PRIVATE ${matio_INCLUDE_DIRS}) # for its constants alone
