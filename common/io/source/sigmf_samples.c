/* Checks a dataset against its metadata, and puts its frames back where gaps have moved them. */
#include "io/source/sigmf_samples.h"

#include <errno.h>
#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/source/findings.h"
#include "io/source/raw.h"
#include "io/source/sigmf_meta.h"
#include "io/spool.h"
#include "runtime/text.h"

#define CHUNK_SIZE 65536
#define LOOK_SIZE  4096

/* Channels are antennas. A recording of one channel is cut into frames by --antennas. */
static bool set_shape(struct source *source, const struct source_config *config,
                      uint64_t channel_count, const char *name, struct error *error)
{
    if (channel_count > config->max_antennas)
        return reject(error, "%s: core:num_channels is outside the limit of %u antennas", name,
                      config->max_antennas);
    if (channel_count > 1 && config->antenna_count && config->antenna_count != channel_count)
        return reject(error, "%s: core:num_channels is %" PRIu64 ", and --antennas is %u", name,
                      channel_count, config->antenna_count);
    if (channel_count == 1 && !config->antenna_count)
        return reject(
            error, "%s has one channel, so it does not say how long a frame is; pass --antennas M",
            name);
    return raw_set_shape(source, config, channel_count > 1 ? channel_count : config->antenna_count,
                         error);
}

static bool check_digest(const struct source *source, const struct sigmf_meta *meta,
                         struct error *error)
{
    crypto_hash_sha512_state state;
    uint8_t chunk[CHUNK_SIZE];
    ssize_t size;

    crypto_hash_sha512_init(&state);
    for (off_t at = 0; (size = pread(source->fd, chunk, sizeof chunk, at)) > 0; at += size)
        crypto_hash_sha512_update(&state, chunk, (size_t)size);
    if (size < 0)
        return fail(error, "%s: cannot read it: %s", source->name, strerror(errno));
    crypto_hash_sha512_final(&state, chunk);
    return memcmp(chunk, meta->digest, sizeof meta->digest) == 0 ||
           reject(error,
                  "%s: its samples do not match its core:sha512, so they are damaged or "
                  "were changed",
                  source->name);
}

static bool copy_bytes(const struct source *source, uint64_t from, uint64_t size, FILE *spool,
                       struct error *error)
{
    uint8_t chunk[CHUNK_SIZE];

    for (size_t count; size > 0; size -= count, from += count) {
        count = fewer(size, sizeof chunk);
        if (pread(source->fd, chunk, count, (off_t)from) != (ssize_t)count)
            return fail(error, "%s: cannot read it: %s", source->name, strerror(errno));
        if (!spool_write(spool, chunk, count, error))
            return false;
    }
    return true;
}

/* Copies the whole frames between the gaps, and so leaves zeros for those that a gap touches.
 * `size` is the dataset's, and becomes the copy's. */
static bool copy_whole_frames(const struct source *source, const struct sigmf_meta *meta,
                              uint64_t *size, FILE *spool, struct error *error)
{
    const size_t sample_size = meta->channel_count * 2 * number_size(meta->format);
    const size_t frame_size = source_entry_count(source) * 2 * number_size(meta->format);
    uint64_t whole_count = 0;
    uint64_t lead = 0; /* of the copy's bytes over the dataset's */

    for (uint64_t i = 0, start = 0, end; i <= meta->gap_count; i++, start = end) {
        end = i < meta->gap_count ? meta->gaps[i].sample * sample_size : *size;

        const uint64_t first = (start + lead + frame_size - 1) / frame_size;
        const uint64_t last = (end + lead) / frame_size;
        if (last > first && (!spool_seek(spool, first * frame_size, error) ||
                             !copy_bytes(source, first * frame_size - lead,
                                         (last - first) * frame_size, spool, error)))
            return false;
        whole_count += last > first ? last - first : 0;
        lead += i < meta->gap_count ? meta->gaps[i].length * sample_size : 0;
    }

    const uint64_t count = (*size + lead + frame_size - 1) / frame_size;
    findings_doubt(source->findings,
                   "%s: core:global_index declares %zu gap%s, so %" PRIu64 " of its %" PRIu64
                   " frames lack samples and are skipped",
                   source->name, meta->gap_count, plural(meta->gap_count), count - whole_count,
                   count);
    *size = count * frame_size;
    return spool_end_at(spool, *size, error);
}

static bool mend_gaps(struct source *source, const struct sigmf_meta *meta, uint64_t *size,
                      struct error *error)
{
    const size_t sample_size = meta->channel_count * 2 * number_size(meta->format);
    double whole_size = (double)*size;

    if ((double)meta->gaps[meta->gap_count - 1].sample * (double)sample_size > whole_size)
        return reject(error, "%s is truncated: its last capture begins after its samples end",
                      source->name);
    for (size_t i = 0; i < meta->gap_count; i++)
        whole_size += (double)meta->gaps[i].length * (double)sample_size;
    if (!spool_check_growth(source->name, *size, whole_size, error))
        return false;

    FILE *spool = spool_open(error);
    const bool is_mended = spool && copy_whole_frames(source, meta, size, spool, error) &&
                           spool_adopt(source->fd, spool, error);
    if (spool)
        fclose(spool);
    return is_mended;
}

static bool read_dataset(struct source *source, const struct source_config *config,
                         const struct sigmf_meta *meta, struct error *error)
{
    uint8_t head[LOOK_SIZE];
    const ssize_t head_size = pread(source->fd, head, sizeof head, 0);
    struct stat status;

    if (head_size < 0 || fstat(source->fd, &status) != 0)
        return reject(error, "%s: cannot read its samples: %s", source->name, strerror(errno));
    if (meta->has_digest && !check_digest(source, meta, error))
        return false;
    if (!meta->format.is_big_endian)
        samples_check_look(source, meta->format.type, head, (size_t)head_size);

    uint64_t size = (uint64_t)status.st_size;
    return (meta->gap_count == 0 || mend_gaps(source, meta, &size, error)) &&
           source_read_samples(source, config, meta->format, 0, size, error);
}

bool sigmf_read_samples(struct source *source, const struct source_config *config, const char *text,
                        const char *name, struct error *error)
{
    struct sigmf_meta meta = {0};
    const bool is_read =
        sigmf_parse_meta(text, name, &meta, error) &&
        (!config->sample_type || raw_parse_type(config->sample_type, &meta.format.type, error)) &&
        set_shape(source, config, meta.channel_count, name, error) &&
        read_dataset(source, config, &meta, error);

    free(meta.gaps);
    return is_read;
}
