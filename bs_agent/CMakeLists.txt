# The page's files become arrays of bytes, in a table by their paths.
set(arrays "")
set(rows "")
foreach(asset "index.html;/;html" "page.css;/page.css;css" "page.js;/page.js;javascript"
        "plot.js;/plot.js;javascript")
  list(POP_FRONT asset file path type)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/${file})
  file(READ page/${file} bytes HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
  string(MAKE_C_IDENTIFIER ${file} name)
  string(APPEND arrays "static const unsigned char ${name}[] = {${bytes}};\n")
  string(APPEND rows "{\"${path}\", \"text/${type}; charset=utf-8\", ${name}, sizeof ${name}},\n")
endforeach()
file(GENERATE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/page.c
  CONTENT "#include \"page.h\"\n${arrays}const struct asset page_assets[] = {\n${rows}{0}};\n")

add_executable(ntcq-bs
  agent.c decoding.c metrics.c event_log.c main.c precoding.c ticks.c
  ${CMAKE_CURRENT_BINARY_DIR}/page.c)
target_include_directories(ntcq-bs PRIVATE .)
target_link_libraries(ntcq-bs PRIVATE ntcq_monitor ntcq_recording)
