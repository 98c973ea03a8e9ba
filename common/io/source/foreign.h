/* Any bytes can pass for samples, so what is plainly something else is turned away by its name. */
#ifndef IO_SOURCE_FOREIGN_H
#define IO_SOURCE_FOREIGN_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

#define WHAT_IS_READ                                                                               \
    "files are .npy, .npz, .mat, HDF5, SigMF, text or raw samples, and a pipe is raw samples"

#define HDF5_MAGIC "\x89HDF\r\n"
#define ZIP_MAGIC  "PK\3\4"

/* From its first bytes, refuses a file that no reader takes, such as a packet capture. */
bool foreign_check_file(const char *name, const uint8_t *bytes, size_t size, struct error *error);

/* The same, and also refuses the formats that are read only from files. */
bool foreign_check_samples(const char *name, const uint8_t *bytes, size_t size,
                           struct error *error);

#endif
