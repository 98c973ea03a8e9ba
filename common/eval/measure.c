/* What every way of measuring shares: the path through the bits, and the scoring of a beam. */
#include "eval/measure.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "sim/channel.h"

bool feedback_open(struct feedback *feedback, const struct ntcq_settings *settings,
                   struct error *error)
{
    feedback->report = malloc(ntcq_max_report_bytes(settings));
    return (feedback->report && ntcq_encoder_create(settings, &feedback->encoder) == NTCQ_OK &&
            ntcq_decoder_create(settings, &feedback->decoder) == NTCQ_OK) ||
           fail(error, "out of memory");
}

bool feedback_send(const struct feedback *feedback, const ntcq_complex *frame,
                   struct measurement *result, struct error *error)
{
    struct ntcq_outcome outcome;
    size_t position = 0;

    if (ntcq_encode(feedback->encoder, frame, feedback->report, &outcome) != NTCQ_OK)
        return true;

    const enum ntcq_status status =
        ntcq_decode(feedback->decoder, feedback->report, outcome.bit_count, &position);
    result->reports++;
    result->encodings++;
    result->feedback_bits += position;
    return status == NTCQ_OK ||
           fail(error, "frame %" PRIu64 ": %s", result->frames, ntcq_status_text(status));
}

void feedback_close(const struct feedback *feedback)
{
    ntcq_decoder_destroy(feedback->decoder);
    ntcq_encoder_destroy(feedback->encoder);
    free(feedback->report);
}

/* Each of `count` vectors against the beam of its subband, which has `per_subband` of them. */
static void score_vectors(struct score *score, const float complex *vectors, size_t count,
                          size_t per_subband, const ntcq_complex *beams, size_t antenna_count)
{
    for (size_t i = 0; i < count; i++) {
        const float complex *vector = vectors + i * antenna_count;
        const double energy = channel_energy(vector, antenna_count);

        if (energy > 0)
            score_add(score,
                      channel_gain(vector, beams + i / per_subband * antenna_count, antenna_count),
                      energy);
    }
}

static void add_scores(struct score *sum, const struct score *more)
{
    sum->count += more->count;
    sum->j += more->j;
    sum->received += more->received;
    sum->available += more->available;
}

bool measurement_add(struct measurement *result, const struct source *source,
                     const ntcq_complex *beams, struct score *by_frame)
{
    const size_t count = source->shape.antenna_count;
    const double energy = channel_energy(source->frame, shape_weights(source->shape));
    struct score score = {0};

    if (!isnormal(energy)) {
        result->skipped++;
        return false;
    }
    if (!beams)
        return false;

    if (source->shape.subband_count == 1)
        score_add(&score, channel_gain(source->frame, beams, count), energy);
    else
        score_vectors(&score, source->frame, source->shape.subband_count, 1, beams, count);
    add_scores(&result->score, &score);
    if (by_frame)
        add_scores(by_frame, &score);
    if (source->vectors != source->frame)
        score_vectors(&result->unreduced, source->vectors, source_vector_count(source),
                      source->group * source->rx_count, beams, count);
    return true;
}
