/* The base station's covariance matrices: one for all users, or one for each that has a file. */
#ifndef BS_COVARIANCES_H
#define BS_COVARIANCES_H

#include "cli/key_file.h"

struct own_matrix {
    uint32_t ue;
    ntcq_covariance *covariance;
};

struct covariances {
    ntcq_covariance *shared;
    struct own_matrix *own;
    size_t own_count;
};

/* With {ue} in the path each user has its own, and with no path there are none. Preparing a matrix
 * can take seconds, so this is for before the link runs. */
bool covariances_load(struct covariances *covariances, const char *path,
                      const struct key_list *users, struct error *error);

const ntcq_covariance *covariances_find(const struct covariances *covariances, uint32_t ue);
void covariances_free(struct covariances *covariances);

#endif
