/* Takes the channel out of a container, in two walks over its arrays. The first lists them, and the
 * second copies the chosen one into a spool. */
#ifndef TOOLS_IMPORT_CONTAINER_EXTRACTION_H
#define TOOLS_IMPORT_CONTAINER_EXTRACTION_H

#include <stdio.h>

#include "import/container/catalog.h"

struct extraction {
    /* The caller's. */
    const char *name; /* for messages */
    const char *path;
    int fd;
    uint64_t file_size;
    const char *wanted; /* the text of --variable, or NULL */
    struct catalog *catalog;
    FILE *spool;
    struct error *error;

    struct choice choice;
    bool is_copying;    /* in the second walk */
    struct array array; /* in the spool */
};

/* Meets every array of an open container. */
typedef bool container_walk(struct extraction *extraction, void *container);

bool extraction_run(struct extraction *extraction, container_walk *walk, void *container);

/* For a walk to call on each array. If it is true, the walk copies the array to `offset`, where the
 * spool then stands. */
bool extraction_meet(struct extraction *extraction, const struct place *place,
                     const struct leaf *leaf, uint64_t *offset);

bool extraction_check_depth(struct extraction *extraction, size_t depth);

/* False, for `return`. */
bool extraction_reject_damage(struct extraction *extraction, const struct place *place);

/* Each opens its kind of file, and runs the extraction. */
typedef bool container_reader(struct extraction *extraction);

container_reader npz_extract, mat_extract, hdf5_extract, hdf5_extract_matlab;

#endif
