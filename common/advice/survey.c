/* Gathers what the first frames show, and words the doubts. */
#include "advice/survey.h"

#include <math.h>
#include <stdlib.h>

#include "advice/junk.h"
#include "frame/overlap.h"

#define ENOUGH_FRAMES  32
#define ENOUGH_ENTRIES (1 << 20)
#define LEAST_PARTS    64 /* to judge by their signs */
#define LEAST_PAIRS    4  /* of vectors, to judge by their angles */

/* Vectors are orthonormal within these, which leave room for 8-bit integers. */
#define MOST_OVERLAP   1e-3
#define MOST_IMBALANCE 0.02

struct survey {
    const struct frame *frame;
    const struct cleaner *cleaner;
    size_t width; /* a bin's entries */
    size_t frame_count;
    size_t signs[2][2]; /* how many real and imaginary parts are negative, and positive */
    size_t pair_count, orthonormal_count;
    struct bin_record bins[];
};

struct survey *survey_create(const struct frame *frame, const struct cleaner *cleaner)
{
    struct survey *survey =
        calloc(1, sizeof *survey + frame->subcarrier_count * sizeof *survey->bins);

    if (survey) {
        survey->frame = frame;
        survey->cleaner = cleaner;
        survey->width = frame->rx_count * frame->shape.antenna_count;
    }
    return survey;
}

static void count_signs(struct survey *survey, const float *parts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        survey->signs[i % 2][parts[i] > 0] += parts[i] != 0;
}

/* Sets each of a bin's vectors against the next. */
static void count_pairs(struct survey *survey, const float complex *bin)
{
    const size_t length = survey->frame->shape.antenna_count;

    for (const float complex *next = bin + length; next < bin + survey->width; next += length) {
        const struct overlap pair = overlap_of(next - length, next, length);

        survey->pair_count += pair.energy > 0;
        survey->orthonormal_count +=
            overlap_share(pair) < MOST_OVERLAP &&
            fabs(pair.energy - pair.other_energy) < MOST_IMBALANCE * pair.energy;
    }
}

bool survey_add(struct survey *survey)
{
    const float complex *vectors = survey->frame->vectors;
    const size_t bin_count = survey->frame->subcarrier_count;
    const size_t entry_count = bin_count * survey->width;

    if (vector_state(vectors, entry_count) != VECTOR_USABLE)
        return true;
    count_signs(survey, (const float *)vectors, 2 * entry_count);
    for (size_t i = 0; i < bin_count; i++)
        count_pairs(survey, vectors + i * survey->width);
    junk_record(survey->bins, vectors, bin_count, survey->width);
    survey->frame_count++;
    return survey->frame_count < ENOUGH_FRAMES &&
           survey->frame_count * entry_count < ENOUGH_ENTRIES;
}

static void judge_signs(const struct survey *survey, const char *name, struct findings *findings)
{
    const size_t *real = survey->signs[0];
    const size_t *imaginary = survey->signs[1];

    if (real[0] + real[1] < LEAST_PARTS)
        return;
    if (imaginary[0] + imaginary[1] == 0)
        findings_doubt(findings, "%s: every imaginary part is zero; amplitudes alone give no beam",
                       name);
    else if (real[0] + imaginary[0] == 0)
        findings_doubt(findings,
                       "%s: no part is negative, unlike a channel's. If an offset was added, such "
                       "as CsiNet's 0.5, subtract it first; amplitudes alone give no beam",
                       name);
    else if (real[1] + imaginary[1] == 0)
        findings_doubt(findings,
                       "%s: no part is positive, unlike a channel's; levels in dB give no beam",
                       name);
}

static void judge_vectors(const struct survey *survey, const char *name, struct findings *findings)
{
    struct axes axes = findings->axes;

    if (survey->frame->has_layer_axis || survey->pair_count < LEAST_PAIRS ||
        survey->orthonormal_count < survey->pair_count)
        return;
    if (!findings->format) /* Python has no axis of layers to advise */
        return;
    if (!findings->takes_axes) {
        findings_doubt(findings,
                       "%s: its rx vectors are orthonormal, like streams, so their strongest "
                       "direction is arbitrary; save them as an array with a layer axis",
                       name);
        return;
    }
    axes.roles[axis_in_role(&axes, AXIS_RX)] = AXIS_LAYER;
    findings->likely_axes = axes_text(&axes);
    findings_doubt(findings,
                   "%s: its rx vectors are orthonormal, like streams, so their strongest direction "
                   "is arbitrary; if they are streams, name the axis layer: --axes %s%s",
                   name, findings->likely_axes.text,
                   survey->frame->rx_count > NTCQ_MAX_LAYERS ? " --layers 4" : "");
}

static void judge_bins(const struct survey *survey, const char *name, struct findings *findings)
{
    const size_t count = survey->frame->subcarrier_count;

    findings->junk_bins = junk_find(survey->bins, count, survey->width);
    for (size_t bin = 0; bin < count; bin++)
        if (survey->bins[bin].frame_count == 0)
            bins_add(&findings->empty_bins, bin);
    if (survey->cleaner->names_all_bins || bins_are_none(&findings->junk_bins))
        return;

    for (size_t bin = 0; bin < count; bin++)
        if (!bins_have(&findings->junk_bins, bin) && !bins_have(&survey->cleaner->unused, bin))
            bins_add(&findings->likely_bins, bin);
    findings_doubt(findings,
                   "%s: subcarriers %.200s look like guard or DC bins that hold no channel; to "
                   "leave them out, pass --subcarriers %.200s",
                   name, bins_text(&findings->junk_bins).text,
                   bins_text(&findings->likely_bins).text);
}

void survey_conclude(const struct survey *survey, const char *name, struct findings *findings)
{
    if (survey->frame_count == 0)
        return;
    judge_signs(survey, name, findings);
    judge_vectors(survey, name, findings);
    judge_bins(survey, name, findings);
}
