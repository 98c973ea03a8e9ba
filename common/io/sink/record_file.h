/* Files that a daemon records into. An earlier recording is never written over. */
#ifndef IO_SINK_RECORD_FILE_H
#define IO_SINK_RECORD_FILE_H

#include <sys/types.h>

#include "base/error.h"

/* Opens an empty file, and locks it against other recorders. One that has content is first moved to
 * PATH.~N~, for the first free N after *backup_number. A FIFO or a device is opened as it is, and
 * does not block. Returns the descriptor, or -1. */
int record_file_create(const char *path, unsigned *backup_number, struct error *error);

/* Leaves errno set if it fails. */
bool record_file_write(int fd, const void *bytes, size_t size, off_t offset);

/* Whether a file of this name could be created. */
bool record_file_check_folder(const char *path, struct error *error);

/* Whether record_file_create() could succeed, and would leave `input` alone, which may be NULL. */
bool record_file_check(const char *path, const char *input, struct error *error);

#endif
