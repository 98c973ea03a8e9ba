/* Checks a dataset against its metadata, and puts its frames back where gaps have moved them. */
#include "import/sigmf/dataset.h"

#include <errno.h>
#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "frame/frame.h"
#include "import/sigmf/meta.h"

#define CHUNK_SIZE 65536

/* Channels are antennas. A recording of one channel is cut into frames by --antennas. */
static bool check_channels(const struct frame_config *config, uint64_t count, const char *name,
                           struct error *error)
{
    if (count > config->max_antennas)
        return reject(error, "%s: core:num_channels is outside the limit of %u antennas", name,
                      config->max_antennas);
    if (count > 1 && config->antenna_count && config->antenna_count != count)
        return reject(error, "%s: core:num_channels is %" PRIu64 ", and --antennas is %u", name,
                      count, config->antenna_count);
    return count > 1 || config->antenna_count ||
           reject(error,
                  "%s has one channel, so it does not say how long a frame is; pass --antennas M",
                  name);
}

static bool check_digest(const struct import *import, int fd, const struct sigmf_meta *meta)
{
    crypto_hash_sha512_state state;
    uint8_t chunk[CHUNK_SIZE];
    ssize_t size;

    crypto_hash_sha512_init(&state);
    for (off_t at = 0; (size = pread(fd, chunk, sizeof chunk, at)) > 0; at += size)
        crypto_hash_sha512_update(&state, chunk, (size_t)size);
    if (size < 0)
        return fail(import->error, "%s: cannot read it: %s", import->name, strerror(errno));
    crypto_hash_sha512_final(&state, chunk);
    return memcmp(chunk, meta->digest, sizeof meta->digest) == 0 ||
           reject(import->error,
                  "%s: its samples do not match its core:sha512, so they are damaged or "
                  "were changed",
                  import->name);
}

static size_t sample_size_of(const struct sigmf_meta *meta)
{
    return meta->channel_count * 2 * number_size(meta->format);
}

static size_t frame_size_of(const struct import *import)
{
    const struct array *array = &import->answer->array;
    struct frame frame = {0};

    frame_take_sizes(&frame, &import->request->frame, array->shape[0]);
    return frame_entry_count(&frame) * 2 * number_size(array->format);
}

/* Copies the whole frames between the gaps, and so leaves zeros for those that a gap touches. */
static bool copy_whole_frames(const struct import *import, struct dataset dataset,
                              const struct sigmf_meta *meta)
{
    const size_t frame_size = frame_size_of(import);
    uint64_t whole_count = 0;
    uint64_t lead = 0; /* of the copy's bytes over the dataset's */

    for (uint64_t i = 0, start = 0, end; i <= meta->gap_count; i++, start = end) {
        end = i < meta->gap_count ? meta->gaps[i].sample * sample_size_of(meta) : dataset.size;

        const uint64_t first = (start + lead + frame_size - 1) / frame_size;
        const uint64_t last = (end + lead) / frame_size;
        if (last > first && (!spool_seek(import->spool, first * frame_size, import->error) ||
                             !spool_copy(import->spool, dataset.fd, first * frame_size - lead,
                                         (last - first) * frame_size, import->name, import->error)))
            return false;
        whole_count += last > first ? last - first : 0;
        lead += i < meta->gap_count ? meta->gaps[i].length * sample_size_of(meta) : 0;
    }

    const uint64_t count = (dataset.size + lead + frame_size - 1) / frame_size;
    import_note(import->answer, NOTE_DOUBT,
                "%s: core:global_index declares %zu gap%s, so %" PRIu64 " of its %" PRIu64
                " frames lack samples and are skipped",
                import->name, meta->gap_count, plural(meta->gap_count), count - whole_count, count);
    return spool_end_at(import->spool, count * frame_size, import->error);
}

/* An archive's dataset is in the spool already, and must first make way. */
static bool move_and_copy(const struct import *import, struct dataset dataset,
                          const struct sigmf_meta *meta)
{
    FILE *moved = spool_open(import->error);

    if (!moved)
        return false;

    const bool is_copied =
        spool_copy(moved, dataset.fd, 0, dataset.size, import->name, import->error) &&
        spool_flush(moved, import->error) && spool_end_at(import->spool, 0, import->error) &&
        copy_whole_frames(import, (struct dataset){fileno(moved), dataset.size}, meta);
    fclose(moved);
    return is_copied;
}

static bool fill_gaps(const struct import *import, struct dataset dataset,
                      const struct sigmf_meta *meta)
{
    const double sample_size = (double)sample_size_of(meta);
    double whole_size = (double)dataset.size;

    if ((double)meta->gaps[meta->gap_count - 1].sample * sample_size > whole_size)
        return reject(import->error,
                      "%s is truncated: its last capture begins after its samples end",
                      import->name);
    for (size_t i = 0; i < meta->gap_count; i++)
        whole_size += (double)meta->gaps[i].length * sample_size;
    return spool_check_growth(import->name, dataset.size, whole_size, import->error) &&
           (dataset.fd == import->request->fd ? copy_whole_frames : move_and_copy)(import, dataset,
                                                                                   meta);
}

static bool describe(const struct import *import, struct dataset dataset, struct sigmf_meta *meta)
{
    const struct import_request *request = import->request;
    const uint64_t channels = meta->channel_count;

    if (request->has_sample_type)
        meta->format.type = request->sample_type;
    import->answer->array = (struct array){
        1, {channels > 1 ? channels : request->frame.antenna_count}, .format = meta->format};
    import->answer->is_in_place = dataset.fd == request->fd && meta->gap_count == 0;
    return check_channels(&request->frame, channels, dataset.meta_name, import->error);
}

bool sigmf_import_dataset(const struct import *import, struct dataset dataset)
{
    struct sigmf_meta meta = {0};
    const bool is_read = sigmf_parse_meta(dataset.meta, dataset.meta_name, &meta, import->error) &&
                         describe(import, dataset, &meta) &&
                         (!meta.has_digest || check_digest(import, dataset.fd, &meta)) &&
                         (meta.gap_count == 0 || fill_gaps(import, dataset, &meta));

    free(meta.gaps);
    return is_read;
}
