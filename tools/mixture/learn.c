/* Learns a mixture of covariances from a trace, and writes it. */
#include "learn.h"

#include <stdlib.h>

#include "base/text.h"
#include "clusters.h"
#include "io/npy.h"
#include "io/trace_file.h"
#include "runtime/log.h"

#define ENOUGH_BLOCKS 30 /* for each component */

static bool train(struct trained_mixture *mixture, struct sample *sample,
                  const struct ntcq_settings *settings, struct error *error)
{
    const unsigned wanted = mixture->count;
    const size_t length = sample->shape.subband_count;
    const size_t block_count = (settings->subband_count + length - 1) / length;
    const double block_bits =
        (double)budget_of(settings) / (double)(block_count * shape_of(settings).layer_count);

    if (sample->count < (size_t)ENOUGH_BLOCKS * wanted)
        log_warning("with under %d blocks for each component, the mixture will suit these frames "
                    "better than others; give a longer trace, or a smaller --mixture",
                    ENOUGH_BLOCKS);
    mixture->components = calloc(wanted, sizeof *mixture->components);
    if (!mixture->components)
        return fail(error, "out of memory");
    if (!cluster_blocks(mixture, sample, block_bits, error))
        return false;
    if (mixture->count < wanted)
        log_info("dropped %u of %u components, which too few blocks chose", wanted - mixture->count,
                 wanted);
    log_info("%u component%s for blocks of %zu x %zu (subbands x antennas), of %.0f bits each",
             mixture->count, plural(mixture->count), length, sample->shape.antenna_count,
             block_bits);
    return true;
}

static bool write_mixture(struct output_file *file, const struct trained_mixture *mixture,
                          struct block_shape shape, struct error *error)
{
    const size_t side = shape.antenna_count + shape.subband_count;
    const struct array array = trace_array(mixture->count, (struct frame_shape){side, side, 1}, 0);
    uint8_t header[NPY_HEADER_SIZE];

    npy_format_header(header, &array);

    bool is_written = output_file_write(file, header, sizeof header, error);
    for (unsigned k = 0; k < mixture->count; k++) {
        for (size_t i = 0; is_written && i < side * side; i++) {
            const float complex value =
                component_entry(&mixture->components[k], i / side, i % side);

            is_written = output_file_write(file, &value, sizeof value, error);
        }
    }
    return is_written && output_file_commit(file, error);
}

bool learn_mixture(struct source *source, const struct ntcq_settings *settings,
                   unsigned component_count, const char *path, struct error *error)
{
    const size_t block_subbands = adaptive_block_subbands(settings);
    struct trained_mixture mixture = {component_count};
    struct output_file file = {0};
    struct sample sample = {0};

    if (!path_has_extension(path, ".npy"))
        return reject(error, "%s: a mixture's name must end in .npy", path);
    if (settings->antenna_count > ADAPTIVE_MAX_LEARNED)
        return reject(error, "%s has %u antennas, and a mixture takes at most %d", source->name,
                      settings->antenna_count, ADAPTIVE_MAX_LEARNED);

    const bool is_done = output_file_open(&file, path, error) &&
                         sample_read(&sample, source, block_subbands, error) &&
                         train(&mixture, &sample, settings, error) &&
                         write_mixture(&file, &mixture, sample.shape, error);
    output_file_close(&file);
    free(mixture.components);
    free(sample.blocks);
    return is_done;
}
