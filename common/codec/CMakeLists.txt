# The programs and the tests link this one, which keeps its inner functions.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/kernel_[a-z0-9]+\\.c$")
add_library(ntcq STATIC ${sources})
target_include_directories(ntcq PUBLIC include PRIVATE .)
target_link_libraries(ntcq PUBLIC m)
set_source_files_properties(version.c PROPERTIES COMPILE_DEFINITIONS NTCQ_VERSION="${PROJECT_VERSION}")

# A fused multiply-add rounds differently, and would split the two ends' states. gcc 12 fuses complex
# products even so, wherever -march has the instructions, so those are taken away too.
target_compile_options(ntcq PRIVATE -ffp-contract=off -fno-math-errno)

# AVX-512 has them whatever the options say, and gcc's vectorizer would use them.
set_source_files_properties(avx512.c PROPERTIES COMPILE_OPTIONS "-fno-tree-vectorize;-funroll-loops")

# Weights are no part of those states, so they may be fused.
set_source_files_properties(cell/block.c cell/inverse.c PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)

# Many of the adaptive mode's loops are a few instructions long.
if(NOT sanitizers)
  list(FILTER sources INCLUDE REGEX "/codec/(adaptive|numeric)/")
  set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -funroll-loops)
endif()

# Vectors wider than the baseline CPU's are passed only to functions that are inlined.
target_compile_options(ntcq PRIVATE -Wno-psabi)

# Only the kernels are built for newer CPUs; kernel.c picks one at run time.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(ntcq PRIVATE -mno-fma -mno-fma4 -mno-avx512f)
  # For a short copy of unknown length, gcc's own string instructions are slower than a call.
  target_compile_options(ntcq PRIVATE $<$<C_COMPILER_ID:GNU>:-mstringop-strategy=libcall>)
  target_sources(ntcq PRIVATE trellis/kernel_avx2.c trellis/kernel_avx512.c)
  set_source_files_properties(trellis/kernel_avx2.c PROPERTIES COMPILE_OPTIONS -mavx2)
  set_source_files_properties(trellis/kernel_avx512.c PROPERTIES
    COMPILE_OPTIONS "-mavx512f;-mavx512bw")
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  target_compile_options(ntcq PRIVATE -march=armv8-a)
  target_sources(ntcq PRIVATE trellis/kernel_neon.c)
endif()

include(shared_library.cmake)
