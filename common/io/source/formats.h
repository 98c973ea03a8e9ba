/* Opens a source of any format. */
#ifndef IO_SOURCE_FORMATS_H
#define IO_SOURCE_FORMATS_H

#include "io/source/frames.h"

/* A file's format is told by its content and extension. Close the source even if this fails. */
bool source_open(struct source *source, const struct source_config *config, struct error *error);

/* Whether the name is that of a FIFO or a socket, whose producer keeps its own pace. */
bool source_is_live(const char *path);

#endif
