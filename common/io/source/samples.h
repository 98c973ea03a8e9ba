/* Numbers as they lie in a file or a stream, and their conversion to a frame. */
#ifndef IO_SOURCE_SAMPLES_H
#define IO_SOURCE_SAMPLES_H

#include "array/number.h"
#include "io/source/source.h"

/* In bytes, along each axis of a frame. A `part` of 0 means real numbers. */
struct strides {
    size_t subcarrier, rx, antenna, part;
    const size_t *antenna_places; /* in place of `antenna`, if they are not evenly spaced */
};

/* Fills `vectors` as the source's own are laid out. Fails on what single precision cannot hold. */
bool samples_to_vectors(const struct source *source, struct number_format format,
                        const uint8_t *bytes, const struct strides *strides, float complex *vectors,
                        struct error *error);

#endif
