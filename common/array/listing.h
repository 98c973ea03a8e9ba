/* The arrays that a container holds, as users are shown them. */
#ifndef ARRAY_LISTING_H
#define ARRAY_LISTING_H

#include "array/array.h"

#define NAME_SIZE      256
#define VARIABLES_SIZE (2 * NAME_SIZE) /* for the text of --variable */
#define MOST_LISTED    100             /* beside the two that --variable may name */

struct listed_array {
    char name[NAME_SIZE], type[32];
    char fault[128]; /* what keeps it from being read, as a message goes on after its name; or empty
                      */
    struct array array;
};

struct listing {
    size_t count;
    bool is_incomplete;
    struct listed_array arrays[MOST_LISTED + 2];
};

#endif
