/* The base station's covariance matrices: one for all users, or one for each that has a file. */
#ifndef BS_COVARIANCES_H
#define BS_COVARIANCES_H

#include "cli/key_file.h"

struct covariances {
    const char *path; /* NULL for none; with {ue} in it, each user has its own */
    ntcq_covariance *shared;
    void *by_ue; /* a tsearch() tree */
};

/* Reads those that are not read yet. Sessions point into the others, so they never change. */
bool covariances_load(struct covariances *covariances, const struct key_list *users,
                      struct error *error);

const ntcq_covariance *covariances_find(const struct covariances *covariances, uint32_t ue);
void covariances_free(struct covariances *covariances);

#endif
