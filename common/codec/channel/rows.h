/* The channel vectors of one subband, and the beam that serves them best. */
#ifndef NTCQ_CHANNEL_ROWS_H
#define NTCQ_CHANNEL_ROWS_H

#include "channel/matrix_shape.h"
#include "numeric/numbers.h"

struct rows {
    const struct cfloat *entries; /* row after row */
    size_t count, length;
};

static inline struct rows rows_of(const struct matrix_shape *shape, const struct cfloat *frame,
                                  size_t subband)
{
    return (struct rows){frame + subband * shape->group * matrix_width(shape),
                         matrix_rows_in(shape, subband), shape->antenna_count};
}

/* The sum of |h^H beam|^2 over the rows h. */
float rows_power(struct rows rows, const struct cfloat *beam);

/* The same, and adds to `sum` the rows' covariance times the beam, times `weight`. */
float rows_gather(struct rows rows, const struct cfloat *beam, float weight, struct cfloat *sum);

/* The unit beam that gives the most power, in phase with the strongest row. Returns that power, or
 * 0 with a zero beam if the rows are zero. `work` has room for a row. */
float rows_best_beam(struct rows rows, struct cfloat *beam, struct cfloat *work);

#endif
