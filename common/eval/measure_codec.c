/* Runs a trace through the codec, and through the baselines beside it. */
#include <stdlib.h>
#include <string.h>

#include "eval/measure.h"
#include "link/link.h"
#include "runtime/progress.h"
#include "sim/channel.h"

struct bench {
    const struct codec_config *codec;
    const struct plan *plan;
    struct measurement *result;
    struct feedback feedback;
    ntcq_complex *beams; /* the last delay_frames + 1, in a ring */
    struct baselines baselines;
};

static ntcq_complex *beam_of(const struct bench *bench, uint64_t index)
{
    return bench->beams + index % (bench->plan->delay_frames + 1) *
                              shape_weights(shape_of(&bench->codec->settings));
}

static void score_baselines(struct bench *bench, const struct source *source)
{
    const size_t count = source->shape.antenna_count;

    for (size_t first = 0; first < shape_weights(source->shape); first += count) {
        const double energy = channel_energy(source->frame + first, count);

        for (size_t i = 0; energy > 0 && i < BASELINE_COUNT; i++)
            score_add(&bench->result->baselines[i],
                      baseline_methods[i].gain(&bench->baselines, source->frame + first), energy);
    }
}

/* `index` counts from the last cold start. Frames before the first beam is due are not scored. */
static void score_frame(struct bench *bench, const struct source *source, uint64_t index)
{
    const unsigned delay = bench->plan->delay_frames;
    struct measurement *result = bench->result;

    if (measurement_add(result, source, index < delay ? NULL : beam_of(bench, index - delay),
                        result->by_frame ? &result->by_frame[index] : NULL) &&
        bench->plan->compares)
        score_baselines(bench, source);
}

static bool measure_frames(struct bench *bench, struct source *source, struct error *error)
{
    struct progress progress = progress_begin(source->frame_count);
    struct measurement *result = bench->result;

    for (uint64_t index = 0; source_next(source, error); index++) {
        if (index > 0 && index == bench->plan->run_length) {
            ntcq_decoder_reset(ntcq_encoder_mirror(bench->feedback.encoder));
            ntcq_decoder_reset(bench->feedback.decoder);
            index = 0;
        }
        if (index % bench->codec->every == 0 &&
            !feedback_send(&bench->feedback, source->frame, result, error))
            break;
        memcpy(beam_of(bench, index), ntcq_decoder_beam(bench->feedback.decoder),
               shape_bytes(shape_of(&bench->codec->settings)));
        score_frame(bench, source, index);
        progress_update(&progress, ++result->frames);
    }
    progress_clear(&progress);

    for (size_t i = 0; bench->plan->compares && i < BASELINE_COUNT; i++)
        result->baseline_bits[i] =
            (double)source->shape.subband_count * baseline_methods[i].bit_count(&bench->baselines);
    return error->status == STATUS_DONE;
}

bool measure_codec(struct source *source, const struct codec_config *codec, const struct plan *plan,
                   struct measurement *result, struct error *error)
{
    const struct ntcq_settings *settings = &codec->settings;
    struct bench bench = {codec, plan, result};

    if (plan->compares && settings->budget)
        return reject(
            error,
            "--compare needs a whole number of --bits and no --budget, as the other methods do");
    bench.beams =
        calloc(plan->delay_frames + 1, shape_weights(shape_of(settings)) * sizeof *bench.beams);
    if (plan->run_length)
        result->by_frame = calloc(plan->run_length, sizeof *result->by_frame);

    bool is_ready = bench.beams && (result->by_frame || !plan->run_length) &&
                    feedback_open(&bench.feedback, settings, error) &&
                    (!plan->compares || baselines_init(&bench.baselines, settings->antenna_count,
                                                       settings->bits, plan->network.seed));
    bool is_measured =
        is_ready ? measure_frames(&bench, source, error) : fail(error, "out of memory");

    baselines_free(&bench.baselines);
    feedback_close(&bench.feedback);
    free(bench.beams);
    return is_measured;
}
