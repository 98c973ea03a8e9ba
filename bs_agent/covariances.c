/* Loads and looks up the users' covariance matrices. */
#include "covariances.h"

#include <errno.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/covariance_file.h"
#include "io/path.h"
#include "runtime/log.h"

struct own_matrix {
    uint32_t ue; /* first, so that an entry can be looked up as its id */
    ntcq_covariance *covariance;
};

static int compare_ids(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) -
           (*(const uint32_t *)a < *(const uint32_t *)b);
}

static void free_entry(void *entry)
{
    ntcq_covariance_destroy(((struct own_matrix *)entry)->covariance);
    free(entry);
}

/* A user without a file is one that does not use the spatial scheme. */
static bool load_own(struct covariances *covariances, uint32_t ue, struct error *error)
{
    struct path_text path;

    if (!path_for_ue(&path, covariances->path, ue))
        return reject(error, "--covariance: the name is too long");
    if (covariances_find(covariances, ue) || (access(path.text, F_OK) != 0 && errno == ENOENT))
        return true;

    struct own_matrix *entry = calloc(1, sizeof *entry);
    if (!entry)
        return fail(error, "out of memory");
    entry->ue = ue;
    if (covariance_file_read(path.text, 0, &entry->covariance, error) &&
        (tsearch(entry, &covariances->by_ue, compare_ids) || fail(error, "out of memory")))
        return true;
    free_entry(entry);
    return false;
}

bool covariances_load(struct covariances *covariances, const struct key_list *users,
                      struct error *error)
{
    if (!covariances->path || covariances->shared)
        return true;
    if (!strstr(covariances->path, PATH_UE_MARK))
        return covariance_file_read(covariances->path, 0, &covariances->shared, error);

    for (size_t i = 0; i < users->count; i++)
        if (!load_own(covariances, users->keys[i].id, error))
            return false;
    if (!covariances->by_ue)
        log_warning("no user has a file for --covariance %s", covariances->path);
    return true;
}

const ntcq_covariance *covariances_find(const struct covariances *covariances, uint32_t ue)
{
    struct own_matrix *const *found = tfind(&ue, &covariances->by_ue, compare_ids);

    return found ? (*found)->covariance : covariances->shared;
}

void covariances_free(struct covariances *covariances)
{
    tdestroy(covariances->by_ue, free_entry);
    ntcq_covariance_destroy(covariances->shared);
}
