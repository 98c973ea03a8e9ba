/* Eigenvectors of a positive definite matrix, with the same bits on every platform. */
#ifndef NTCQ_PAPER_EIGEN_H
#define NTCQ_PAPER_EIGEN_H

#include "numeric/vector.h"

/* `columns` holds a Hermitian matrix, column after column; only its lower triangle is read. Each
 * column becomes an eigenvector whose energy is its eigenvalue. Fails if the matrix is not positive
 * definite. */
bool eigen_decompose(struct phasor *columns, size_t count);

double eigen_column_energy(const struct phasor *column, size_t count);

#endif
