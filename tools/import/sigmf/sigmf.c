/* Imports SigMF recordings: NAME.sigmf-meta describes the samples in NAME.sigmf-data. The two lie
 * side by side, or in one archive. */
#include <stdlib.h>

#include "import/container/packed.h"
#include "import/sigmf/dataset.h"
#include "import/sigmf/meta.h"
#include "runtime/input_file.h"

bool import_sigmf(const struct import *import)
{
    const struct path_text name = path_with_ending(import->request->path.text, "meta");
    struct input_file meta;
    const bool is_read =
        input_file_read_text(&meta, name.text, "SigMF metadata", SIGMF_MAX_META_SIZE,
                             import->error) &&
        sigmf_import_dataset(import, (struct dataset){import->request->fd, import->file_size,
                                                      (const char *)meta.bytes, name.text});

    free(meta.bytes);
    return is_read;
}

struct unpacked {
    const struct import *import;
    char *meta;
    bool has_dataset;
    uint64_t dataset_size;
};

static bool take_member(void *context, const struct packed_member *member, struct error *error)
{
    struct unpacked *unpacked = context;
    const bool is_meta = path_has_extension(member->name, ".sigmf-meta");

    if (!is_meta && !path_has_extension(member->name, ".sigmf-data"))
        return true;
    if (is_meta ? unpacked->meta != NULL : unpacked->has_dataset)
        return reject(error, "%s holds several recordings; unpack it, and name one",
                      member->file_name);
    if (!spool_check_growth(member->file_name, unpacked->import->file_size, (double)member->size,
                            error))
        return false;
    if (!is_meta) {
        unpacked->has_dataset = true;
        unpacked->dataset_size = member->size;
        return packed_copy_rest(member, member->size, unpacked->import->spool, error);
    }
    if (member->size > SIGMF_MAX_META_SIZE)
        return reject(error, "%s: its metadata is over the limit of %d MiB", member->file_name,
                      SIGMF_MAX_META_SIZE >> 20);
    unpacked->meta = calloc(1, member->size + 1);
    return unpacked->meta ? packed_read(member, unpacked->meta, member->size, error)
                          : fail(error, "out of memory");
}

bool import_sigmf_archive(const struct import *import)
{
    struct unpacked unpacked = {import};
    struct error *error = import->error;
    const bool is_read =
        packed_walk(import->request->fd, import->name, true, take_member, &unpacked, error) &&
        ((unpacked.meta && unpacked.has_dataset) ||
         reject(error, "%s holds no pair of .sigmf-meta and .sigmf-data", import->name)) &&
        spool_flush(import->spool, error) &&
        sigmf_import_dataset(import, (struct dataset){fileno(import->spool), unpacked.dataset_size,
                                                      unpacked.meta, import->name});

    free(unpacked.meta);
    return is_read;
}
