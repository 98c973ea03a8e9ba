/* SigMF recordings as a source: NAME.sigmf-meta describes the samples in NAME.sigmf-data. The two
 * lie side by side, or in one archive. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/source/container/packed.h"
#include "io/source/reader.h"
#include "io/source/sigmf_meta.h"
#include "io/source/sigmf_samples.h"
#include "io/spool.h"
#include "runtime/input_file.h"

static bool open_dataset(struct source *source, const char *path, struct error *error)
{
    close(source->fd);
    source->fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    return source->fd >= 0 || reject(error, "%s: cannot open it: %s", path, strerror(errno));
}

bool source_open_sigmf(struct source *source, const struct source_config *config,
                       const struct file_head *head, struct error *error)
{
    const struct path_text name = path_with_ending(config->path, "meta");
    struct input_file meta;
    const bool is_read =
        input_file_read_text(&meta, name.text, "SigMF metadata", SIGMF_MAX_META_SIZE, error) &&
        open_dataset(source, path_with_ending(config->path, "data").text, error) &&
        sigmf_read_samples(source, config, (const char *)meta.bytes, name.text, error);

    (void)head;
    free(meta.bytes);
    return is_read;
}

struct unpacked {
    uint64_t file_size;
    char *meta;
    FILE *dataset;
};

static bool take_member(void *context, const struct packed_member *member, struct error *error)
{
    struct unpacked *unpacked = context;
    const bool is_meta = path_has_extension(member->name, ".sigmf-meta");

    if (!is_meta && !path_has_extension(member->name, ".sigmf-data"))
        return true;
    if (is_meta ? unpacked->meta != NULL : unpacked->dataset != NULL)
        return reject(error, "%s holds several recordings; unpack it, and name one",
                      member->file_name);
    if (!spool_check_growth(member->file_name, unpacked->file_size, (double)member->size, error))
        return false;
    if (!is_meta)
        return (unpacked->dataset = spool_open(error)) &&
               packed_copy_rest(member, member->size, unpacked->dataset, error);
    if (member->size > SIGMF_MAX_META_SIZE)
        return reject(error, "%s: its metadata is over the limit of %d MiB", member->file_name,
                      SIGMF_MAX_META_SIZE >> 20);
    unpacked->meta = calloc(1, member->size + 1);
    return unpacked->meta ? packed_read(member, unpacked->meta, member->size, error)
                          : fail(error, "out of memory");
}

bool source_open_sigmf_archive(struct source *source, const struct source_config *config,
                               const struct file_head *head, struct error *error)
{
    struct unpacked unpacked = {head->file_size};
    const bool is_read =
        packed_walk(source->fd, source->name, true, take_member, &unpacked, error) &&
        ((unpacked.meta && unpacked.dataset) ||
         reject(error, "%s holds no pair of .sigmf-meta and .sigmf-data", source->name)) &&
        spool_adopt(source->fd, unpacked.dataset, error) &&
        sigmf_read_samples(source, config, unpacked.meta, source->name, error);

    if (unpacked.dataset)
        fclose(unpacked.dataset);
    free(unpacked.meta);
    return is_read;
}
