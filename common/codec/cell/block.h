/* The beams of a few subbands, with a subband in each lane. */
#ifndef NTCQ_CELL_BLOCK_H
#define NTCQ_CELL_BLOCK_H

#include "channel/cfloats.h"
#include "ntcq.h"

/* One layer of one user, in its first subband. */
struct stream {
    const ntcq_complex *beam;
    ntcq_complex *weights;
    size_t step; /* to the next subband */
};

struct streams {
    size_t count, antenna_count;
    struct stream of[NTCQ_MAX_STREAMS];
};

/* Lanes past the count are empty. */
struct lanes {
    size_t count;
    size_t subbands[LANES];
};

/* Of so many streams, with rows of that length. */
struct square {
    size_t order;
    struct cfloats *entries;
};

static inline struct cfloats *square_row(struct square square, size_t row)
{
    return square.entries + row * (square.order | 1); /* an odd length spreads over the cache */
}

static inline size_t square_size(size_t order)
{
    return order * (order | 1);
}

/* The room that one stream's beams take. They are moved four antennas at a time. */
static inline size_t block_row_size(size_t antenna_count)
{
    return (antenna_count + 3) / 4 * 4 + 1;
}

/* Fills the rows with the streams' beams F at unit norm, and the lower triangle of `gram` with
 * F^H F. Its diagonal is exactly 1, or 0 for an empty beam. */
void block_load(const struct streams *streams, const struct lanes *lanes, struct cfloats *rows,
                struct square gram);

/* Gives the streams the columns of F A at unit norm, for a Hermitian A that is filled in whole, and
 * `norms` their squared norms before that. `work` has room for two rows. */
void block_write(const struct streams *streams, const struct lanes *lanes,
                 const struct cfloats *rows, struct square a, struct cfloats *work, floats *norms);

#endif
