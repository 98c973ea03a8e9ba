/* A = (F^H F + D)^-1 for a choice of streams, and what each of them then receives. */
#ifndef NTCQ_CELL_INVERSE_H
#define NTCQ_CELL_INVERSE_H

#include "cell/block.h"

/* A stream that is sent. The noise and the leak are over the power that it would receive alone. */
struct choice {
    size_t place; /* in the Gram matrix; these rise */
    size_t user;
    float noise;   /* for each stream that shares the power */
    float leak;    /* of the others' streams, through what its beam misses */
    float heard;   /* the share of its overlaps that its receiver cannot cancel */
    bool can_null; /* its user has a free receive antenna for each stream of the others */
};

struct choices {
    enum ntcq_weighting weighting;
    float shift; /* the entries of D for NTCQ_RZF, for each stream that shares the power */
    size_t count;
    struct choice of[NTCQ_MAX_STREAMS];
};

/* One entry for each choice. */
struct inverse {
    struct square a;  /* its lower triangle */
    floats *shifts;   /* D */
    floats *norms;    /* of the columns of F A, squared */
    floats *signals;  /* what a stream's beam takes up of its own unit-norm weights */
    floats *overlaps; /* and of all the others' */
    struct cfloats *column;
    ALIGNED floats sent_count;
};

/* Sets A, D and the count. */
void inverse_make(struct inverse *inverse, struct square gram, const struct choices *choices);

/* Fills in A's upper triangle. Returns A's largest entry, which is huge if it is unsound. */
floats inverse_complete(const struct inverse *inverse);

/* Sets the signals and the overlaps. Unless they are known, it first works out the norms. */
void inverse_listen(const struct inverse *inverse, struct square gram,
                    const struct choices *choices, bool has_norms);

/* Adds each stream's log2(1 + SINR) over the lanes. */
void inverse_add_rates(const struct inverse *inverse, const struct choices *choices, float *rates);

#endif
