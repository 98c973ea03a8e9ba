pkg_check_modules(cmocka REQUIRED IMPORTED_TARGET cmocka)
pkg_check_modules(volk REQUIRED IMPORTED_TARGET volk)

function(add_cmocka_test folder name)
  add_executable(test_${name} ${folder}/test_${name}.c)
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_include_directories(test_${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(test_${name} PRIVATE PkgConfig::cmocka ${ARGN})
  add_test(NAME ${folder}/${name} COMMAND test_${name})
endfunction()

add_cmocka_test(unit search ntcq_sim)
add_cmocka_test(unit trellis ntcq_sim)
add_cmocka_test(unit adaptive ntcq_sim)
target_include_directories(test_adaptive PRIVATE ${PROJECT_SOURCE_DIR}/common/codec)
add_cmocka_test(unit codec ntcq_cli)
add_cmocka_test(unit covariance ntcq_sim)
add_cmocka_test(unit network ntcq_sim)
add_cmocka_test(unit session ntcq_link)

add_library(link_fixture STATIC link/fixture.c)
target_include_directories(link_fixture PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(link_fixture PUBLIC ntcq_testbed PkgConfig::cmocka)
foreach(name gain chaos life_cycle hostile bounds split learning)
  add_cmocka_test(link ${name} link_fixture)
endforeach()
target_link_options(test_bounds PRIVATE -Wl,--wrap=malloc,--wrap=calloc)

# test_portability.py builds this for each target. It is here for the linters.
add_executable(replay EXCLUDE_FROM_ALL system/replay.c)
target_link_libraries(replay PRIVATE ntcq)

add_executable(bench_encode bench/encode.c)
set_target_properties(bench_encode PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(bench_encode PRIVATE ntcq_sim PkgConfig::volk)
target_compile_options(bench_encode PRIVATE -Wno-pedantic) # VOLK has complex integers

add_executable(bench_adaptive bench/adaptive.c)
set_target_properties(bench_adaptive PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(bench_adaptive PRIVATE ntcq_sim)
