/* An arithmetic coder for a fixed number of bits.
 *
 * One set of calls both writes and reads, so that a report's syntax is stated once: each takes the
 * value to write, and returns the value that was written or read. Any bits at all can be read.
 */
#ifndef NTCQ_ADAPTIVE_FORMAT_CODER_H
#define NTCQ_ADAPTIVE_FORMAT_CODER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "numeric/format.h"

#define ALPHABET_SIZE FORMAT(32) /* the most symbols in a table */

/* When a table's total would reach the limit, each count loses one part in FADING. */
#define COUNT_LIMIT FORMAT(65536)
#define FADING      FORMAT(4)

/* Each symbol's probability is its share of the total. Old counts fade, but never to zero. */
struct symbol_counts {
    uint16_t counts[ALPHABET_SIZE];
    uint16_t total;
};

/* With neither `to` nor `from` it only counts. */
struct coder {
    uint8_t *to;
    const uint8_t *from;
    size_t start, end; /* the range of bits that it codes */
    size_t next;       /* where the lowest bit of `low` lies */
    uint64_t low;      /* the interval's start, or when reading how far into it the bits point */
    uint64_t range;
};

/* A writer's bits must be zero beforehand. It never changes a bit outside its range. */
struct coder coder_to(uint8_t *bytes, size_t start, size_t bit_count);
struct coder coder_from(const uint8_t *bytes, size_t start, size_t bit_count);

/* How many more bits are sure to fit. It is the same at both ends, and negative once too many. */
double coder_room(const struct coder *coder);

/* A value under `count`, or under 2^bit_count. */
unsigned code_uniform(struct coder *coder, unsigned value, unsigned count);
unsigned code_bits(struct coder *coder, unsigned value, unsigned bit_count);
unsigned code_symbol(struct coder *coder, unsigned value, const struct symbol_counts *table);

/* Writes the last bits. Returns whether all fitted; if not, the bits stand for other values. */
bool coder_finish(struct coder *coder);

/* Each count is 1 more than `mass` times its share. */
void symbol_counts_init(struct symbol_counts *table, const float *shares, size_t count,
                        unsigned mass);
void symbol_counts_fade(struct symbol_counts *table);

static inline void symbol_counts_add(struct symbol_counts *table, unsigned value, unsigned step)
{
    if (table->total + step >= COUNT_LIMIT)
        symbol_counts_fade(table);
    table->counts[value] = (uint16_t)(table->counts[value] + step);
    table->total = (uint16_t)(table->total + step);
}

#endif
