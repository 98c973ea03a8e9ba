cmake_minimum_required(VERSION 3.18)
project(ntcq VERSION 0.1.0 LANGUAGES C
  DESCRIPTION "Channel feedback for massive MIMO testbeds, by trellis-coded quantization")
include(GNUInstallDirs)

option(NTCQ_CODEC_ONLY "Build libntcq alone, which needs no other library" OFF)
option(NTCQ_TESTS "Build the tests and the benchmark" OFF)
option(NTCQ_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(NTCQ_FUZZ "Build the libFuzzer targets (needs clang and NTCQ_SANITIZE)" OFF)
option(NTCQ_HARDEN "Give a Release build of the programs Debian's hardening flags" ON)
option(NTCQ_WERROR "Make warnings errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
elseif(NOT CMAKE_BUILD_TYPE)
  add_compile_options(-O3) # inside another project, whose own code is left as it is
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_compile_options(
  -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
  -Wno-missing-field-initializers # rows of tables leave out what is zero
  -fno-plt)
# With this flag, gcc 10 refuses the codec's target_clones. gcc 11.3 takes both.
if(NOT (CMAKE_C_COMPILER_ID STREQUAL GNU AND CMAKE_C_COMPILER_VERSION VERSION_LESS 11.3))
  add_compile_options(-fno-semantic-interposition)
endif()
if(NTCQ_WERROR)
  add_compile_options(-Werror)
endif()
if(NTCQ_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -g -O1 -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
  add_compile_definitions(NTCQ_SANITIZE)
endif()
if(NTCQ_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
if(NTCQ_HARDEN AND CMAKE_BUILD_TYPE STREQUAL Release
   AND NOT (NTCQ_CODEC_ONLY OR NTCQ_SANITIZE OR CMAKE_CROSSCOMPILING))
  include(deploy/debian/hardening.cmake)
endif()

add_subdirectory(common/codec)
if(NTCQ_CODEC_ONLY)
  return()
endif()

find_package(PkgConfig REQUIRED)
pkg_check_modules(uv REQUIRED IMPORTED_TARGET libuv)
pkg_check_modules(protobuf_c REQUIRED IMPORTED_TARGET libprotobuf-c)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)
pkg_check_modules(matio REQUIRED IMPORTED_TARGET matio zlib)
pkg_check_modules(json_c REQUIRED IMPORTED_TARGET json-c)
pkg_check_modules(zmq REQUIRED IMPORTED_TARGET libzmq)
pkg_check_modules(inih REQUIRED IMPORTED_TARGET inih)
pkg_check_modules(microhttpd REQUIRED IMPORTED_TARGET libmicrohttpd)
pkg_check_modules(lapacke REQUIRED IMPORTED_TARGET lapacke)

# The matrices are small. Where Debian has the reference LAPACK beside OpenBLAS, take that: OpenBLAS
# starts a thread for each core, and spins for ever under a memory limit.
add_library(lapacke INTERFACE)
target_link_libraries(lapacke INTERFACE PkgConfig::lapacke)
foreach(name lapack blas)
  set(folder /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/${name})
  if(EXISTS ${folder}/lib${name}.so.3)
    target_link_libraries(lapacke INTERFACE
      "-Wl,--push-state,--no-as-needed,${folder}/lib${name}.so.3,--pop-state")
    list(APPEND CMAKE_INSTALL_RPATH ${folder})
  endif()
endforeach()
# Otherwise CMake pads the search path with an empty entry, which stands for the current folder.
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)
add_subdirectory(proto)
add_subdirectory(common)
add_subdirectory(ue_agent)
add_subdirectory(bs_agent)
add_subdirectory(tools)
add_subdirectory(deploy)

if(NTCQ_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(NTCQ_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
