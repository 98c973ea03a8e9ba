/* Loads and looks up the users' covariance matrices. */
#include "covariances.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/covariance_file.h"
#include "io/path.h"
#include "runtime/log.h"

/* A user without a file is one that does not use the spatial scheme. */
static bool load_own(struct covariances *covariances, const char *pattern, uint32_t ue,
                     struct error *error)
{
    struct path_text path;

    if (!path_for_ue(&path, pattern, ue))
        return reject(error, "--covariance: the name is too long");
    if (access(path.text, F_OK) != 0 && errno == ENOENT)
        return true;

    struct own_matrix *own = &covariances->own[covariances->own_count++];
    own->ue = ue;
    return covariance_file_read(path.text, &own->covariance, error);
}

bool covariances_load(struct covariances *covariances, const char *path,
                      const struct key_list *users, struct error *error)
{
    if (!path)
        return true;
    if (!strstr(path, PATH_UE_MARK))
        return covariance_file_read(path, &covariances->shared, error);

    covariances->own = calloc(users->count, sizeof *covariances->own);
    if (!covariances->own)
        return fail(error, "out of memory");
    for (size_t i = 0; i < users->count; i++)
        if (!load_own(covariances, path, users->keys[i].id, error))
            return false;
    if (covariances->own_count == 0)
        log_warning("no user has a file for --covariance %s", path);
    return true;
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
