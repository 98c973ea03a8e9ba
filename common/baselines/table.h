/* All the baselines. */
#ifndef BASELINES_TABLE_H
#define BASELINES_TABLE_H

#include "baselines/baseline.h"

#define BASELINE_COUNT 29

struct baseline_kind {
    const char *name, *title; /* for programs, and for people */
    baseline_checker *check;
    baseline_creator *create;
    unsigned variant;
    bool takes_our_bits;  /* or else its size is its own */
    bool takes_intervals; /* one report spans the setup's interval_count frames */
};

extern const struct baseline_kind baseline_kinds[];

/* The row whose name is so many characters of the text, or BASELINE_COUNT. */
size_t baseline_named(const char *text, size_t length);

#endif
