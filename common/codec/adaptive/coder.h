/* An arithmetic coder for a fixed number of bits.
 *
 * One set of calls both writes and reads, so that a report's syntax is stated once: each takes the
 * value to write, and returns the value that was written or read. Any bits at all can be read.
 */
#ifndef NTCQ_ADAPTIVE_CODER_H
#define NTCQ_ADAPTIVE_CODER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_SYMBOLS 32
#define MAX_UNIFORM 65536

/* Counts that forget. Their total stays under MAX_UNIFORM, and none falls to zero. */
struct histogram {
    uint16_t counts[MAX_SYMBOLS];
    uint16_t total;
};

/* With neither `to` nor `from` it only counts. */
struct coder {
    uint8_t *to;
    const uint8_t *from;
    size_t start, end; /* its place among the bits */
    size_t next;       /* where the lowest bit of `low` lies */
    uint64_t low;      /* the interval's start, or when reading how far into it the bits point */
    uint64_t range;
};

/* A writer's bits must be zero. */
struct coder coder_to(uint8_t *bytes, size_t start, size_t bit_count);
struct coder coder_from(const uint8_t *bytes, size_t start, size_t bit_count);

/* How many more bits are sure to fit. It is the same at both ends, and negative once too many. */
double coder_room(const struct coder *coder);

/* A value under `count`. */
unsigned code_uniform(struct coder *coder, unsigned value, unsigned count);
unsigned code_symbol(struct coder *coder, unsigned value, const struct histogram *histogram);

/* Writes the last bits. All that was coded must have fitted. */
void coder_finish(struct coder *coder);

/* Each count is 1 more than `mass` times its share. */
void histogram_init(struct histogram *histogram, const float *shares, size_t count, unsigned mass);
void histogram_add(struct histogram *histogram, unsigned value, unsigned step);

#endif
