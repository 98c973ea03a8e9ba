/* Where an array lies in a container: its name, and its place among the cells around it. */
#ifndef TOOLS_IMPORT_CONTAINER_PLACE_H
#define TOOLS_IMPORT_CONTAINER_PLACE_H

#include "array/listing.h"

#define MAX_DEPTH 32 /* of groups, structs and cells within each other */

/* The arrays in a cell array's cells, or in one field of a struct array, all have one name. They
 * are read as one array, which has the cells' axes first. The top of a file is a zeroed place. */
struct place {
    char name[NAME_SIZE]; /* such as "runs.csi", or "runs(2).csi" for just one */
    size_t depth;
    bool is_inner;    /* it is within a MATLAB struct or cell */
    bool has_no_room; /* for its whole name, or for all its axes */

    struct array stack; /* the cells' axes, with strides in cells */
    uint64_t position;  /* in those strides */
};

/* `separator` is '.' for a struct's field, and '/' for a group's member. */
struct place place_of_member(const struct place *parent, char separator, const char *name);

/* The place of one of a cell array's cells, with `brackets` "{}", or of a struct array's structs,
 * with "()". It is in a stack unless `wanted`, the text of --variable or NULL, gives its index. */
struct place place_of_element(const struct place *parent, const struct array *elements,
                              const char *brackets, uint64_t index, const char *wanted);

#endif
