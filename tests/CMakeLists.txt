pkg_check_modules(cmocka REQUIRED IMPORTED_TARGET cmocka)
pkg_check_modules(volk REQUIRED IMPORTED_TARGET volk)

function(add_cmocka_test folder name)
  add_executable(test_${name} ${folder}/test_${name}.c)
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_include_directories(test_${name} PRIVATE support)
  target_link_libraries(test_${name} PRIVATE PkgConfig::cmocka ${ARGN})
  add_test(NAME ${folder}/${name} COMMAND test_${name})
endfunction()

# For a test that includes the codec's inner headers.
add_library(codec_insides INTERFACE)
target_include_directories(codec_insides INTERFACE ${PROJECT_SOURCE_DIR}/common/codec)
target_compile_options(codec_insides INTERFACE -Wno-psabi)

add_cmocka_test(codec search ntcq_sim)
add_cmocka_test(codec trellis ntcq_sim)
add_cmocka_test(codec adaptive ntcq_sim)
add_cmocka_test(codec adaptive_writer ntcq_sim)
add_cmocka_test(codec adaptive_search ntcq_sim)
foreach(name trellis adaptive adaptive_writer adaptive_search)
  target_link_libraries(test_${name} PRIVATE codec_insides)
endforeach()
add_cmocka_test(codec interface ntcq_cli)
add_cmocka_test(codec covariance ntcq_sim)
add_cmocka_test(codec layers ntcq_sim)
add_cmocka_test(codec reducer ntcq_sim)
add_cmocka_test(codec predictor ntcq_sim)
target_link_options(test_predictor PRIVATE -Wl,--wrap=malloc,--wrap=calloc)
add_cmocka_test(sim network ntcq_sim)
add_cmocka_test(io float_text ntcq_sink)
add_cmocka_test(link session ntcq_link)
add_cmocka_test(precoding rounds ntcq_rounds)
add_cmocka_test(runtime udp ntcq_cli)
add_cmocka_test(timeline timeline ntcq_timeline ntcq_sim)

add_library(link_fixture STATIC link/fixture.c link/slow_cpu.c)
target_include_directories(link_fixture PUBLIC link support)
target_link_libraries(link_fixture PUBLIC ntcq_testbed PkgConfig::cmocka)
foreach(name gain chaos life_cycle hostile bounds split learning overload)
  add_cmocka_test(link ${name} link_fixture)
endforeach()
add_cmocka_test(reporting lead_and_share link_fixture)
target_sources(test_overload PRIVATE ../tools/load/prerecorded.c)
target_include_directories(test_overload PRIVATE ../tools)
add_test(NAME link/chaos_long COMMAND test_chaos long)
set_tests_properties(link/chaos_long PROPERTIES LABELS long)
target_link_options(test_bounds PRIVATE -Wl,--wrap=malloc,--wrap=calloc)

# The Python tests build these in their own ways. They are here for the linters.
add_executable(round_trip EXCLUDE_FROM_ALL ../examples/round_trip.c)
target_link_libraries(round_trip PRIVATE ntcq)
add_executable(library_user EXCLUDE_FROM_ALL release/library_user.c)
target_link_libraries(library_user PRIVATE ntcq)
add_library(stepped_clock MODULE EXCLUDE_FROM_ALL daemons/stepped_clock.c)

# For test_portability.py, which also builds it in other ways.
add_executable(replay codec/replay.c)
set_target_properties(replay PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(replay PRIVATE ntcq)

# For test_standards.py. It is linked to no more than the baselines need: libc and libm.
add_executable(standards baselines/standards.c)
set_target_properties(standards PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(standards PRIVATE ntcq_baselines)

# For make_vectors.py.
add_executable(starve EXCLUDE_FROM_ALL codec/starve.c)
target_link_libraries(starve PRIVATE ntcq_sim codec_insides)

function(add_benchmark name)
  add_executable(bench_${name} bench/${name}.c)
  set_target_properties(bench_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(bench_${name} PRIVATE ${ARGN})
endfunction()

add_benchmark(encode ntcq_sim PkgConfig::volk)
target_compile_options(bench_encode PRIVATE -Wno-pedantic) # VOLK has complex integers
add_benchmark(speed ntcq_baselines ${CMAKE_DL_LIBS})
# It times version 0.1.0, whose programs take Debian's reference LAPACK over OpenBLAS.
foreach(name lapack blas)
  set(folder /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/${name})
  if(EXISTS ${folder}/lib${name}.so.3)
    target_link_libraries(bench_speed PRIVATE
      "-Wl,--push-state,--no-as-needed,${folder}/lib${name}.so.3,--pop-state")
    set_property(TARGET bench_speed APPEND PROPERTY INSTALL_RPATH ${folder})
  endif()
endforeach()
add_benchmark(layers ntcq_sim)
add_benchmark(predict ntcq_sim)
add_benchmark(latency ntcq_sim)
add_benchmark(relay)
add_benchmark(codec ntcq)
add_benchmark(floor ntcq_cli)
add_library(bench_default_queue MODULE bench/default_queue.c)
set_target_properties(bench_default_queue PROPERTIES
  PREFIX "" SUFFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
