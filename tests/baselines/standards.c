/* Runs one of the standards' baselines at any rank, and prints each report as a line of JSON: its
 * indices, its bits, and the beams that it decodes to.
 *
 * Usage: standards NAME RANK SUBBANDS LENGTH LENGTH LENGTH INTERVALS, with the array's three
 * lengths. The input is raw frames of subband, layer and antenna, and a predicted report takes
 * INTERVALS of them. If the shape is refused, it prints why.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "baselines/etype2_search.h"
#include "baselines/givens.h"
#include "baselines/table.h"
#include "baselines/type1.h"

#define MOST_WEIGHTS (1 << 18)

struct job {
    struct baseline_setup setup;
    const struct baseline_kind *kind;
    struct baseline_fit fit;
    struct baseline *baseline;
    float complex targets[MOST_WEIGHTS], beams[MOST_WEIGHTS];
};

static const char *comma(size_t index)
{
    return index ? "," : "";
}

static void print_type1(const struct job *job)
{
    struct type1_report report;

    type1_encode(job->baseline, job->targets, &report);
    printf("\"wideband\":[%u,%u,%u],\"co_phases\":[", report.l, report.m, report.shift);
    for (size_t i = 0; i < job->setup.shape.subband_count; i++)
        printf("%s%u", comma(i), report.co_phases[i]);
}

static void print_etype2(const struct job *job)
{
    struct etype2_report report;

    etype2_encode(job->baseline, job->targets, &report);
    printf("\"rotation\":%zu,\"beam_numbers\":[", report.rotation);
    for (size_t i = 0; i < ETYPE2_MAX_BEAMS; i++)
        printf("%s%u", comma(i), report.beams[i]);
    printf("],\"layers\":[");
    for (size_t index = 0; index < job->setup.shape.layer_count; index++) {
        const struct etype2_layer *layer = &report.layers[index];

        printf("%s{\"shift\":%zu,\"references\":[%u,%u],\"coefficients\":[", comma(index),
               layer->shift, layer->references[0], layer->references[1]);
        for (size_t i = 0; i < layer->count; i++) {
            const struct etype2_coefficient *one = &layer->coefficients[i];

            printf("%s[%u,%u,%u,%u]", comma(i), one->row, one->tap, one->amplitude, one->phase);
        }
        printf("]}");
    }
}

static void print_givens(const struct job *job)
{
    struct givens_codebook codebook;
    uint16_t angles[2 * BASELINE_MAX_RANK * NTCQ_MAX_ANTENNAS];

    givens_init(&codebook, &job->setup, job->kind->variant);
    printf("\"angles\":[");
    for (size_t subband = 0; subband < job->setup.shape.subband_count; subband++) {
        givens_encode(&codebook, job->targets + subband * codebook.rank * codebook.antenna_count,
                      angles);
        for (size_t i = 0; i < givens_angle_count(&codebook); i++)
            printf("%s%u", comma(subband + i), angles[i]);
    }
}

static void print_report(struct job *job, size_t weight_count)
{
    printf("{\"caveat\":\"%s\",\"bits\":%g,\"beams\":[", job->fit.caveat ? job->fit.caveat : "",
           baseline_report(job->baseline, job->setup.shape, job->targets, job->beams));
    for (size_t i = 0; i < weight_count; i++)
        printf("%s%.9g,%.9g", comma(i), crealf(job->beams[i]), cimagf(job->beams[i]));
    printf("],");
    if (job->kind->create == type1_create)
        print_type1(job);
    else if (job->kind->create == etype2_create)
        print_etype2(job);
    else
        print_givens(job);
    puts("]}");
}

int main(int argc, char **argv)
{
    static struct job job;
    unsigned numbers[6];

    if (argc != 8)
        return 2;
    for (size_t i = 0; i < 6; i++)
        numbers[i] = (unsigned)strtoul(argv[2 + i], NULL, 10);
    job.setup =
        (struct baseline_setup){{numbers[1], numbers[2] * numbers[3] * numbers[4], numbers[0]},
                                {numbers[2], numbers[3], numbers[4]},
                                .interval_count = numbers[5]};
    for (size_t i = 0; i < BASELINE_COUNT; i++)
        job.kind = strcmp(baseline_kinds[i].name, argv[1]) == 0 ? &baseline_kinds[i] : job.kind;
    if (!job.kind)
        return 2;

    const size_t count =
        shape_weights(job.setup.shape) * (job.kind->takes_intervals ? job.setup.interval_count : 1);
    if (count > MOST_WEIGHTS)
        return 2;
    job.fit = job.kind->check(&job.setup, job.kind->variant);
    if (job.fit.refusal)
        return printf("{\"refusal\":\"%s\"}\n", job.fit.refusal) < 0;
    job.baseline = job.kind->create(&job.setup, job.kind->variant);
    while (job.baseline && fread(job.targets, sizeof *job.targets, count, stdin) == count)
        print_report(&job, count);
    free(job.baseline);
    return 0;
}
