/* The strongest eigenvector of a real, symmetric and tridiagonal matrix that grows by rows. */
#ifndef NTCQ_CHANNEL_TRIDIAGONAL_H
#define NTCQ_CHANNEL_TRIDIAGONAL_H

#include <stddef.h>

#define TRIDIAGONAL_MAX_ORDER 40

struct tridiagonal {
    size_t order;
    double diagonal[TRIDIAGONAL_MAX_ORDER];
    double beside[TRIDIAGONAL_MAX_ORDER]; /* between each row and the next; positive but for the
                                             last */
    double value;                         /* the greatest eigenvalue, or a bound over it */
    double vector[TRIDIAGONAL_MAX_ORDER];
};

void tridiagonal_add_row(struct tridiagonal *matrix, double diagonal, double beside);

/* Sets the value and the vector, and returns the square of the last entry of that at unit norm. */
double tridiagonal_solve(struct tridiagonal *matrix);

#endif
