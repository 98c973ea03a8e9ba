/* Loads and looks up the users' covariance matrices. */
#include "serving/covariances.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/covariance_file.h"
#include "io/path.h"

/* A user without a file is one that does not use the spatial scheme. */
bool covariances_load(struct covariances *covariances, uint32_t ue, struct error *error)
{
    struct path_text path;

    if (!covariances->path || covariances_find(covariances, ue))
        return true;
    if (!strstr(covariances->path, PATH_UE_MARK))
        return covariance_file_read(covariances->path, &covariances->shared, error);
    if (!path_for_ue(&path, covariances->path, ue))
        return reject(error, "--covariance: the name is too long");
    if (access(path.text, F_OK) != 0 && errno == ENOENT)
        return true;

    struct own_matrix *own =
        reallocarray(covariances->own, covariances->own_count + 1, sizeof *own);
    if (!own)
        return fail(error, "out of memory");
    covariances->own = own;
    own += covariances->own_count++;
    *own = (struct own_matrix){ue};
    return covariance_file_read(path.text, &own->covariance, error);
}

const ntcq_covariance *covariances_find(const struct covariances *covariances, uint32_t ue)
{
    for (size_t i = 0; i < covariances->own_count; i++)
        if (covariances->own[i].ue == ue)
            return covariances->own[i].covariance;
    return covariances->shared;
}

void covariances_free(struct covariances *covariances)
{
    for (size_t i = 0; i < covariances->own_count; i++)
        ntcq_covariance_destroy(covariances->own[i].covariance);
    free(covariances->own);
    ntcq_covariance_destroy(covariances->shared);
}
