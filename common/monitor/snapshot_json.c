/* A snapshot as JSON. It is printed as it goes, as a tree of 10,000 users would take 50 MB. */
#include <inttypes.h>
#include <math.h>

#include "monitor/snapshot.h"

static void write_metrics(const struct metric *metrics, const double *values, FILE *out)
{
    for (size_t i = 0; metrics[i].name; i++) {
        fprintf(out, ",\"%s\":", metrics[i].name);
        if (isnan(values[i]))
            fputs("null", out);
        else if (metrics[i].kind == METRIC_FLAG)
            fputs(values[i] != 0 ? "true" : "false", out);
        else
            fprintf(out, "%.15g", values[i]);
    }
}

static void write_histogram(const struct metric *metric, const struct histogram *histogram,
                            FILE *out)
{
    uint64_t count = 0;

    for (size_t i = 0; i <= HISTOGRAM_BOUNDS; i++)
        count += histogram->counts[i];
    fprintf(out, ",\"%s\":{\"count\":%" PRIu64 ",\"sum\":%.15g,\"note\":\"%s\"}", metric->name,
            count, histogram->seconds, metric->help);
}

static void write_beam(const struct shown_beam *beam, FILE *out)
{
    const size_t count = beam->layer_count * beam->antenna_count;

    if (count == 0) {
        fputs("null", out);
        return;
    }
    fprintf(out, "{\"ue\":%" PRIu32 ",\"subband\":%zu,\"rows\":%zu,\"polarizations\":%zu", beam->ue,
            beam->subband, beam->row_count, beam->polarization_count);
    if (beam->layer_count > 1)
        fprintf(out, ",\"layers\":%zu", beam->layer_count);
    for (size_t part = 0; part < 2; part++)
        for (size_t i = 0; i < count; i++)
            fprintf(out, "%s%.9g%s",
                    i      ? ","
                    : part ? ",\"im\":["
                           : ",\"re\":[",
                    ((const float *)beam->weights)[2 * i + part], i + 1 == count ? "]" : "");
    fputc('}', out);
}

void snapshot_write_json(const struct snapshot *snapshot, FILE *out)
{
    const struct schema *schema = snapshot->schema;

    fprintf(out, "{\"program\":\"ntcq-%s\",\"version\":\"%s\"", schema->daemon, NTCQ_VERSION);
    write_metrics(schema->metrics, snapshot->metrics, out);
    for (size_t i = 0; schema->histograms[i].name; i++)
        write_histogram(&schema->histograms[i], &snapshot->histograms[i], out);

    fputs(",\"rejected_packets\":{", out);
    for (size_t i = 0; schema->reasons[i]; i++)
        fprintf(out, "%s\"%s\":%" PRIu64, i ? "," : "", schema->reasons[i], snapshot->rejected[i]);

    fputs("},\"users\":[", out);
    for (size_t i = 0; i < snapshot->user_count; i++) {
        const struct user_row *user = &snapshot->users[i];

        fprintf(out, "%s\n{\"ue\":%" PRIu32 ",\"mode\":\"%s\"", i ? "," : "", user->ue, user->mode);
        write_metrics(schema->user_metrics, user->metrics, out);
        fputc('}', out);
    }
    fputc(']', out);
    if (snapshot->beam.is_asked_for) {
        fputs(",\"beam\":", out);
        write_beam(&snapshot->beam, out);
    }
    fputs("}\n", out);
}
