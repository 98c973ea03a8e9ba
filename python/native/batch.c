/* Runs a batch of frames through an end, by the steps that ntcq encode and ntcq eval take. */
#include <math.h>
#include <string.h>

#include "end.h"
#include "measures/power.h"
#include "sim/channel.h"

enum { LINE_ENTRIES = 8, PREFETCHED_ENTRIES = 128 };

/* In the paper's modes, the wait for a small frame to come from memory is a tenth of its time. */
static void prefetch(const float complex *frame, size_t count)
{
    for (size_t i = 0; i < count && i < PREFETCHED_ENTRIES; i += LINE_ENTRIES)
        __builtin_prefetch(frame + i);
}

void end_load(struct end *end, struct frame *frame, const float complex *estimate)
{
    memcpy(frame->vectors, estimate, frame_entry_count(frame) * sizeof *frame->vectors);
    cleaner_run(&end->cleaner, frame);
    if (frame == &end->frame && end->survey && !survey_add(end->survey))
        end_survey(end);
}

static void take_estimate(struct end *end, const struct native_batch *batch, size_t row)
{
    const size_t count = frame_entry_count(&end->frame);

    if (row + 1 < batch->frame_count)
        prefetch(batch->estimates + (row + 1) * count, count);
    end->frame.number = end->frames_taken++;
    end_load(end, &end->frame, batch->estimates + row * count);
}

static struct lead_timing timing_of(const struct end *end)
{
    return (struct lead_timing){end->settings.plan.interval, .span = end->settings.codec.every};
}

void native_blend(const struct end *end, double place, float complex *beams)
{
    ntcq_decoder_blend(end->decoder, place, beams, SIZE_MAX);
}

unsigned native_read_forecasts(const struct end *end, float complex *beams)
{
    ntcq_decoder_read_beam(end->decoder, beams, SIZE_MAX);
    return ntcq_decoder_forecast_count(end->decoder);
}

static void write_state(const struct end *end, const struct native_batch *batch, size_t frame)
{
    const struct frame_shape shape = end->frame.shape;

    if (batch->beams)
        native_blend(end, place_of_row(end->frames_held, end->settings.codec.every),
                     batch->beams + frame * shape_weights(shape));
    for (size_t i = 0; batch->strengths && i < shape.layer_count; i++)
        batch->strengths[frame * shape.layer_count + i] = ntcq_decoder_strengths(end->decoder)[i];
}

void native_read_state(const struct end *end, const struct native_batch *batch)
{
    write_state(end, batch, 0);
}

void native_encode(struct end *end, const struct native_batch *batch)
{
    for (size_t frame = 0; frame < batch->frame_count; frame++) {
        take_estimate(end, batch, frame);

        const bool has_report = frame_encoder_take(&end->encoder, timing_of(end)) == REPORT_MADE;
        const size_t bit_count = has_report ? end->encoder.bit_count : 0;

        memcpy(batch->reports + frame * end->report_size, end->encoder.report, (bit_count + 7) / 8);
        batch->bit_counts[frame] = (int64_t)bit_count;
        if (batch->fingerprints)
            batch->fingerprints[frame] = has_report ? (int64_t)native_fingerprint(end) : -1;
        end->frames_held = has_report ? 0 : end->frames_held + 1;
        write_state(end, batch, frame);
    }
}

static bool decode(struct end *end, const uint8_t *report, int64_t stated, struct error *error)
{
    const size_t bit_count = (size_t)(stated < 0 ? -8 * stated : stated);
    size_t length = 0;
    const enum ntcq_status status = decoder_check(end->decoder, report, bit_count, &length);

    if (status != NTCQ_OK)
        return reject(error, "%s", ntcq_status_text(status));
    if (bit_count - length > (stated < 0 ? 7 : 0))
        return reject(error, "it has %zu bits, and a report of these settings ends after %zu",
                      bit_count, length);
    return ntcq_decode(end->decoder, report, bit_count, &(size_t){0}) == NTCQ_OK ||
           reject(error, "it is malformed");
}

static bool decode_frame(struct end *end, const struct native_batch *batch, size_t frame,
                         struct error *error)
{
    const int64_t fingerprint = batch->fingerprints[frame];

    return batch->bit_counts[frame] == 0 ||
           (decode(end, batch->reports + frame * end->report_size, batch->bit_counts[frame],
                   error) &&
            (fingerprint < 0 || fingerprint == native_fingerprint(end) ||
             reject(error, "its beams would not be the encoder's. Either an earlier report was "
                           "missed, or the two ends were not made with the same arguments")));
}

/* A fingerprint is known only after decoding, so a failure goes through the batch again. */
size_t native_decode(struct end *end, const struct native_batch *batch, struct error *error)
{
    size_t count = 0;

    ntcq_decoder_copy(end->before, end->decoder);
    while (count < batch->frame_count && decode_frame(end, batch, count, error)) {
        end->frames_held = batch->bit_counts[count] ? 0 : end->frames_held + 1;
        write_state(end, batch, count++);
    }
    if (count == batch->frame_count)
        return count;
    ntcq_decoder_copy(end->decoder, end->before);
    for (size_t frame = 0; frame < count; frame++)
        decode_frame(end, batch, frame, error);
    return count;
}

void native_run_baseline(struct end *end, const struct native_batch *batch, double *bits)
{
    const struct frame_shape shape = end->frame.shape;

    for (size_t frame = 0; frame < batch->frame_count; frame++) {
        take_estimate(end, batch, frame);

        const float complex *target =
            forecaster_take(&end->encoder.forecaster, timing_of(end), 0).targets.beams;
        bits[frame] = target && isnormal(channel_energy(target, shape_weights(shape)))
                          ? baseline_report(end->baseline, shape, target, end->baseline_beams)
                          : 0;
        memcpy(batch->beams + frame * shape_weights(shape), end->baseline_beams,
               shape_bytes(shape));
    }
}

bool native_score(struct end *end, const struct native_batch *batch, size_t delay, double sums[2])
{
    for (size_t frame = 0; frame < batch->frame_count; frame++) {
        const uint64_t number = end->frames_taken;
        const size_t size = shape_weights(end->frame.shape);

        take_estimate(end, batch, frame);
        if (!timeline_add(&end->timeline, number, (int64_t)(number + delay),
                          unpredicted(batch->beams + frame * size)))
            return false;

        const struct timeline_entry *in_force = timeline_at(&end->timeline, (int64_t)number);
        if (in_force->frames_through == 0)
            continue;
        frame_make_layers(&end->frame);
        scorer_take_frame(&end->scorer);

        const struct share_sums share = scorer_share(&end->scorer, in_force->beams);
        sums[0] += share.of_subband;
        sums[1] += (double)share.count;
    }
    return true;
}

void native_add_power(struct end *end, const struct native_batch *batch, double sums[2])
{
    for (size_t frame = 0; frame < batch->frame_count; frame++) {
        take_estimate(end, batch, frame);

        const struct mean power = power_of_entries(&end->frame);
        sums[0] += power.sum;
        sums[1] += power.count;
    }
}
