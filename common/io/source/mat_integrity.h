/* libmatio reads a damaged version 5 to 7 file without a word, so this looks it over first. */
#ifndef IO_SOURCE_MAT_INTEGRITY_H
#define IO_SOURCE_MAT_INTEGRITY_H

#include "io/source/reader.h"

/* Every variable must end within the file, and a compressed one must match its checksum. */
bool mat_check_integrity(const struct source *source, const struct file_head *head,
                         struct error *error);

#endif
