/* Files that a daemon records into. An earlier recording is never written over. */
#ifndef IO_SINK_RECORD_FILE_H
#define IO_SINK_RECORD_FILE_H

#include "base/error.h"

/* Opens an empty file, and locks it against other recorders. One that has content is first moved to
 * PATH.~N~, for the first free N after *backup_number. A FIFO or a device is opened as it is, and
 * does not block. Returns the descriptor, or -1. */
int record_file_create(const char *path, unsigned *backup_number, struct error *error);

/* Whether a file of this name could be created. */
bool record_file_check_folder(const char *path, struct error *error);

#endif
