/* Says in one line how an open source is read. */
#ifndef IO_SOURCE_READING_H
#define IO_SOURCE_READING_H

#include "io/source/source.h"

struct reading_text {
    char text[800];
};

/* Such as "24 frames of 64 subcarriers x 8 antennas, from 'H', complex64 24 x 8 x 64, as
 * frame,antenna,subband". */
struct reading_text reading_text(const struct source *source);

#endif
