/* A daemon's metrics at one moment, and their forms for Prometheus and in JSON. */
#ifndef MONITOR_SNAPSHOT_H
#define MONITOR_SNAPSHOT_H

#include <complex.h>
#include <stdbool.h>
#include <stdio.h>

#include "monitor/histogram.h"

#define SNAPSHOT_METRICS    40 /* in any one table */
#define SNAPSHOT_HISTOGRAMS 2
#define SNAPSHOT_WEIGHTS    4096

enum metric_kind { METRIC_COUNTER, METRIC_GAUGE, METRIC_FLAG };

/* Names and help are the program's own words, and need no escaping. A NULL name ends a table. */
struct metric {
    const char *name;
    enum metric_kind kind;
    const char *help;
    const char *prometheus_name; /* if that differs */
};

struct schema {
    const char *daemon; /* "bs" or "ue" */
    const struct metric *metrics, *user_metrics, *histograms;
    const char *const *reasons; /* for which packets are rejected; ended by NULL */
};

/* A metric that is not known is NaN. */
struct user_row {
    uint32_t ue;
    const char *mode;
    double metrics[SNAPSHOT_METRICS];
};

/* One subband of one user's beam, layer after layer. */
struct shown_beam {
    bool is_asked_for;
    uint32_t ue;
    size_t antenna_count; /* 0 if there is none */
    size_t layer_count, row_count, polarization_count, subband;
    float complex weights[SNAPSHOT_WEIGHTS];
};

/* Its arrays are in the order of the schema's tables. */
struct snapshot {
    const struct schema *schema;
    double metrics[SNAPSHOT_METRICS];
    uint64_t rejected[SNAPSHOT_METRICS];
    struct histogram histograms[SNAPSHOT_HISTOGRAMS];
    struct user_row *users;
    size_t user_count, user_capacity;
    bool lacks_memory;
    struct shown_beam beam;
};

void snapshot_add_user(struct snapshot *snapshot, const struct user_row *row);

typedef void snapshot_writer(const struct snapshot *snapshot, FILE *out);

snapshot_writer snapshot_write_prometheus, snapshot_write_json;

#endif
