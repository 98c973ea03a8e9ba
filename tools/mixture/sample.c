/* Draws blocks from a trace, in bounded memory. */
#include "sample.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "io/source/frames.h"
#include "runtime/log.h"
#include "runtime/progress.h"
#include "sim/channel.h"
#include "sim/random.h"

struct reservoir {
    struct sample *sample;
    struct random random;
    uint64_t seen_count; /* of blocks */
};

/* Past the frame's end, it is the last subband again. */
static const float complex *vector_at(const struct source *source, size_t subband, size_t layer)
{
    const struct frame_shape shape = source->frame.shape;

    return source->frame.layers +
           (shape_place(shape, fewer(subband, shape.subband_count - 1)) * shape.layer_count +
            layer) *
               shape.antenna_count;
}

/* Vitter's algorithm R: every block that was seen is equally likely to be in the sample. */
static void offer_block(struct reservoir *reservoir, const struct source *source, size_t first,
                        size_t layer)
{
    struct sample *sample = reservoir->sample;
    const struct block_shape shape = sample->shape;
    double scales[MOST_SUBBANDS] = {0};
    bool is_empty = true;

    for (size_t u = 0; u < shape.subband_count; u++) {
        const double energy =
            channel_energy(vector_at(source, first + u, layer), shape.antenna_count);

        scales[u] = energy > 0 ? 1 / sqrt(energy) : 0;
        is_empty = is_empty && !(energy > 0);
    }
    if (is_empty)
        return;

    reservoir->seen_count++;
    const uint64_t place = sample->count < SAMPLE_MAX_BLOCKS
                               ? sample->count++
                               : random_below(&reservoir->random, reservoir->seen_count);
    if (place >= SAMPLE_MAX_BLOCKS)
        return;

    float complex *block = sample_block(sample, place);
    for (size_t u = 0; u < shape.subband_count; u++) {
        const float complex *vector = vector_at(source, first + u, layer);

        for (size_t m = 0; m < shape.antenna_count; m++)
            *block++ = (float complex)(scales[u] * vector[m]);
    }
}

bool sample_read(struct sample *sample, struct source *source, size_t block_subbands,
                 struct error *error)
{
    const struct frame_shape frame = source->frame.shape;
    struct reservoir reservoir = {sample, random_seeded(1, 0)};
    struct progress progress = progress_begin(source->frame_count);
    uint64_t skipped_count = 0;

    *sample = (struct sample){{block_subbands, frame.antenna_count}};
    sample->blocks = calloc(SAMPLE_MAX_BLOCKS, block_size(sample->shape) * sizeof *sample->blocks);
    if (!sample->blocks)
        return fail(error, "out of memory");

    while (source_next(source, error)) {
        frame_make_layers(&source->frame);

        const bool is_sound = isnormal(channel_energy(source->frame.layers, shape_weights(frame)));

        skipped_count += !is_sound;
        for (size_t first = 0; is_sound && first < frame.subband_count; first += block_subbands)
            for (size_t layer = 0; layer < frame.layer_count; layer++)
                offer_block(&reservoir, source, first, layer);
        progress_update(&progress, source->frames_read);
    }
    progress_clear(&progress);
    source_release_signals(source);
    if (error->status != STATUS_DONE)
        return false;
    if (sample->count == 0)
        return reject(error, "%s: every frame is all zero, or holds NaN or Inf", source->name);

    log_info("%" PRIu64 " frames, %" PRIu64 " skipped; learning from %zu of %" PRIu64 " blocks",
             source->frames_read, skipped_count, sample->count, reservoir.seen_count);
    return true;
}
