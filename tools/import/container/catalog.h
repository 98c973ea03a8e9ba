/* The list of what a container holds, and the choice of the channel from it. */
#ifndef TOOLS_IMPORT_CONTAINER_CATALOG_H
#define TOOLS_IMPORT_CONTAINER_CATALOG_H

#include "base/error.h"
#include "import/container/place.h"

/* Faults that several containers have. */
#define FAULT_TYPE   "is not of floats or signed integers"
#define FAULT_SPARSE "is sparse; save it as a full array"

/* One array, as a container's walk meets it. */
struct leaf {
    struct array
        array; /* laid out as it would be copied; it has only a shape if there is a fault */
    bool is_complex;
    const char *type;  /* if there is a fault */
    const char *fault; /* what keeps it from being read, as a message goes on after its name */
};

struct variable {
    char name[NAME_SIZE], type[32];
    const char *fault;
    bool is_complex, is_inner;
    struct array cell, stack; /* one array, and the axes of the cells that hold such */
};

struct catalog {
    size_t count;
    bool is_incomplete;
    struct variable variables[MOST_LISTED + 2]; /* those that are asked for always find room */
};

/* `wanted` is the text of --variable, or NULL. */
void catalog_add(struct catalog *catalog, const struct place *place, const struct leaf *leaf,
                 const char *wanted);

/* All its cells together. */
struct array variable_array(const struct variable *variable);

/* The channel, or its real and its imaginary parts. */
struct choice {
    const struct variable *parts[2]; /* the second may be NULL */
    size_t passed_over;              /* complex arrays within structs or cells */
    char likely[VARIABLES_SIZE];     /* a text for --variable that may name the channel, or empty */
};

bool catalog_choose(const struct catalog *catalog, const char *file_name, const char *wanted,
                    struct choice *choice, struct error *error);

#endif
