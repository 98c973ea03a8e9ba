/* The base station's covariance matrices: one for all users, or one for each that has a file. */
#ifndef SERVING_COVARIANCES_H
#define SERVING_COVARIANCES_H

#include "base/error.h"
#include "ntcq.h"

struct own_matrix {
    uint32_t ue;
    ntcq_covariance *covariance;
};

/* The owner sets the path in a zeroed struct. With {ue} in it each user has its own file, and with
 * NULL there are none. */
struct covariances {
    const char *path;
    ntcq_covariance *shared;
    struct own_matrix *own;
    size_t own_count;
};

/* Reads this user's, unless it has been read. Preparing a matrix can take seconds. */
bool covariances_load(struct covariances *covariances, uint32_t ue, struct error *error);

const ntcq_covariance *covariances_find(const struct covariances *covariances, uint32_t ue);
void covariances_free(struct covariances *covariances);

#endif
