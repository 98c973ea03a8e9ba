/* Numbers as they lie in a file or a stream, and their conversion to a frame. */
#ifndef IO_SOURCE_SAMPLES_H
#define IO_SOURCE_SAMPLES_H

#include "io/source/source.h"

/* Of one real or imaginary part. */
struct number_format {
    enum sample_type type;
    bool is_big_endian;
};

size_t number_size(struct number_format format);

/* In bytes, along each axis of a frame. A `part` of 0 means real numbers. */
struct strides {
    size_t subcarrier, rx, antenna, part;
};

/* Fills the source's vectors. Fails on what single precision cannot hold. */
bool samples_to_vectors(struct source *source, struct number_format format, const uint8_t *bytes,
                        const struct strides *strides, struct error *error);

/* Warns if the first bytes of raw samples look like another type than they are said to be. */
void samples_check_look(const char *name, enum sample_type type, const uint8_t *bytes, size_t size);

#endif
