/* A snapshot in Prometheus's text format. */
#include <inttypes.h>
#include <math.h>

#include "monitor/snapshot.h"

struct metric_name {
    char text[96];
};

static struct metric_name declare(const struct snapshot *snapshot, const char *scope,
                                  const struct metric *metric, const char *type, FILE *out)
{
    struct metric_name name;

    snprintf(name.text, sizeof name.text, "ntcq_%s_%s%s%s", snapshot->schema->daemon, scope,
             metric->prometheus_name ? metric->prometheus_name : metric->name,
             metric->kind == METRIC_COUNTER ? "_total" : "");
    fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", name.text, metric->help, name.text, type);
    return name;
}

static const char *type_of(const struct metric *metric)
{
    return metric->kind == METRIC_COUNTER ? "counter" : "gauge";
}

static void write_rejected(const struct snapshot *snapshot, FILE *out)
{
    static const struct metric metric = {"rejected_packets", METRIC_COUNTER,
                                         "Datagrams that were dropped unanswered."};
    const struct metric_name name = declare(snapshot, "", &metric, "counter", out);

    for (size_t i = 0; snapshot->schema->reasons[i]; i++)
        fprintf(out, "%s{reason=\"%s\"} %" PRIu64 "\n", name.text, snapshot->schema->reasons[i],
                snapshot->rejected[i]);
}

static void write_histogram(const char *name, const struct histogram *histogram, FILE *out)
{
    uint64_t count = 0;

    for (size_t i = 0; i < HISTOGRAM_BOUNDS; i++)
        fprintf(out, "%s_bucket{le=\"%g\"} %" PRIu64 "\n", name, in_seconds(histogram_bound(i)),
                count += histogram->counts[i]);
    count += histogram->counts[HISTOGRAM_BOUNDS];
    fprintf(out, "%s_bucket{le=\"+Inf\"} %" PRIu64 "\n%s_sum %.15g\n%s_count %" PRIu64 "\n", name,
            count, name, histogram->seconds, name, count);
}

static void write_users(const struct snapshot *snapshot, size_t index, FILE *out)
{
    const struct metric *metric = &snapshot->schema->user_metrics[index];
    const struct metric_name name = declare(snapshot, "user_", metric, type_of(metric), out);

    for (size_t i = 0; i < snapshot->user_count; i++)
        if (!isnan(snapshot->users[i].metrics[index]))
            fprintf(out, "%s{ue=\"%" PRIu32 "\"} %.15g\n", name.text, snapshot->users[i].ue,
                    snapshot->users[i].metrics[index]);
}

void snapshot_write_prometheus(const struct snapshot *snapshot, FILE *out)
{
    const struct schema *schema = snapshot->schema;

    for (size_t i = 0; schema->metrics[i].name; i++) {
        const struct metric *metric = &schema->metrics[i];

        fprintf(out, "%s %.15g\n", declare(snapshot, "", metric, type_of(metric), out).text,
                snapshot->metrics[i]);
    }
    write_rejected(snapshot, out);
    for (size_t i = 0; schema->histograms[i].name; i++)
        write_histogram(declare(snapshot, "", &schema->histograms[i], "histogram", out).text,
                        &snapshot->histograms[i], out);
    for (size_t i = 0; schema->user_metrics[i].name; i++)
        write_users(snapshot, i, out);
}
