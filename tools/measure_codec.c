/* Runs a trace through the codec, and through the baselines beside it. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "measure.h"
#include "runtime/progress.h"
#include "sim/channel.h"

struct bench {
    const struct codec_config *codec;
    const struct plan *plan;
    struct measurement *result;
    ntcq_encoder *encoder;
    ntcq_decoder *decoder;
    uint64_t bit_count;
    ntcq_complex *beams; /* the last delay_frames + 1, in a ring */
    struct baselines baselines;
};

static ntcq_complex *beam_of(const struct bench *bench, uint64_t index)
{
    return bench->beams +
           index % (bench->plan->delay_frames + 1) * bench->codec->settings.antenna_count;
}

static bool feed_back(struct bench *bench, const ntcq_complex *frame, struct error *error)
{
    uint8_t report[NTCQ_MAX_ANTENNAS];
    struct ntcq_outcome outcome;
    size_t position = 0;

    if (ntcq_encode(bench->encoder, frame, report, &outcome) != NTCQ_OK)
        return true;
    enum ntcq_status status = ntcq_decode(bench->decoder, report, outcome.bit_count, &position);
    bench->result->reports++;
    bench->bit_count += position;
    return status == NTCQ_OK ||
           fail(error, "frame %" PRIu64 ": %s", bench->result->frames, ntcq_status_text(status));
}

/* `index` counts from the last cold start. Frames before the first beam is due are not scored. */
static void score_frame(struct bench *bench, const ntcq_complex *frame, uint64_t index)
{
    const size_t count = bench->codec->settings.antenna_count;
    const double energy = channel_energy(frame, count);
    struct measurement *result = bench->result;

    result->skipped += !isnormal(energy);
    if (!isnormal(energy) || index < bench->plan->delay_frames)
        return;

    double j = channel_gain(frame, beam_of(bench, index - bench->plan->delay_frames), count);
    score_add(&result->score, j, energy);
    if (result->by_frame)
        score_add(&result->by_frame[index], j, energy);
    for (size_t i = 0; bench->plan->compares && i < BASELINE_COUNT; i++)
        score_add(&result->baselines[i], baseline_methods[i].gain(&bench->baselines, frame),
                  energy);
}

static bool measure_frames(struct bench *bench, struct source *source, struct error *error)
{
    struct progress progress = progress_begin(source->frame_count);
    struct measurement *result = bench->result;

    for (uint64_t index = 0; source_next(source, error); index++) {
        if (index > 0 && index == bench->plan->run_length) {
            ntcq_decoder_reset(ntcq_encoder_mirror(bench->encoder));
            ntcq_decoder_reset(bench->decoder);
            index = 0;
        }
        if (index % bench->codec->every == 0 && !feed_back(bench, source->frame, error))
            break;
        memcpy(beam_of(bench, index), ntcq_decoder_beam(bench->decoder),
               source->antenna_count * sizeof(ntcq_complex));
        score_frame(bench, source->frame, index);
        progress_update(&progress, ++result->frames);
    }
    progress_clear(&progress);

    result->bits_per_report = (double)bench->bit_count / (double)result->reports;
    for (size_t i = 0; bench->plan->compares && i < BASELINE_COUNT; i++)
        result->baseline_bits[i] = baseline_methods[i].bit_count(&bench->baselines);
    return error->status == STATUS_DONE;
}

bool measure_codec(struct source *source, const struct codec_config *codec, const struct plan *plan,
                   struct measurement *result, struct error *error)
{
    const struct ntcq_settings *settings = &codec->settings;
    struct bench bench = {codec, plan, result};

    bench.beams = calloc(plan->delay_frames + 1, settings->antenna_count * sizeof *bench.beams);
    if (plan->run_length)
        result->by_frame = calloc(plan->run_length, sizeof *result->by_frame);

    bool is_ready = bench.beams && (result->by_frame || !plan->run_length) &&
                    ntcq_encoder_create(settings, &bench.encoder) == NTCQ_OK &&
                    ntcq_decoder_create(settings, &bench.decoder) == NTCQ_OK &&
                    (!plan->compares || baselines_init(&bench.baselines, settings->antenna_count,
                                                       settings->bits, plan->network.seed));
    bool is_measured =
        is_ready ? measure_frames(&bench, source, error) : fail(error, "out of memory");

    baselines_free(&bench.baselines);
    ntcq_decoder_destroy(bench.decoder);
    ntcq_encoder_destroy(bench.encoder);
    free(bench.beams);
    return is_measured;
}
