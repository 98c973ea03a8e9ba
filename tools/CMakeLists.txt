file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
set(importers ${sources})
list(FILTER sources EXCLUDE REGEX "^(import|scripts)/")
list(FILTER importers INCLUDE REGEX "^import/")
list(REMOVE_ITEM importers import/main.c)

add_executable(ntcq_command ${sources})
set_target_properties(ntcq_command PROPERTIES OUTPUT_NAME ntcq)
target_include_directories(ntcq_command PRIVATE .)
target_link_libraries(ntcq_command PRIVATE ntcq_recording ntcq_testbed PkgConfig::json_c)

# Only ntcq-import links the libraries for files. The other programs start it when they need it.
add_library(ntcq_importers STATIC ${importers})
target_include_directories(ntcq_importers PUBLIC .)
target_link_libraries(ntcq_importers PUBLIC
  ntcq_io PkgConfig::matio PkgConfig::hdf5 PkgConfig::archive PkgConfig::json_c)
add_executable(ntcq-import import/main.c)
target_link_libraries(ntcq-import PRIVATE ntcq_importers)
foreach(program ntcq_command ntcq-ue ntcq-bs)
  add_dependencies(${program} ntcq-import)
endforeach()

# For scripts/train.sh. They work on the codec's insides, so they are not among the programs.
foreach(trainer train_codebooks train_prior)
  add_executable(${trainer} EXCLUDE_FROM_ALL scripts/${trainer}.c)
  set_target_properties(${trainer} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_include_directories(${trainer} PRIVATE ${PROJECT_SOURCE_DIR}/common/codec)
  target_link_libraries(${trainer} PRIVATE ntcq_sim)
  target_compile_options(${trainer} PRIVATE -Wno-psabi)
endforeach()
