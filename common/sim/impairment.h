/* What one direction of a bad link does to datagrams. */
#ifndef SIM_IMPAIRMENT_H
#define SIM_IMPAIRMENT_H

#include <stdbool.h>
#include <stddef.h>

#include "base/nanoseconds.h"
#include "sim/grants.h"
#include "sim/random.h"

#define MAX_OUTAGES 16

/* Behind the rate limit, before datagrams are dropped. */
#define MAX_QUEUE_WAIT (250 * MILLISECOND)

struct outages {
    size_t count;
    struct {
        int64_t start, length;
    } spans[MAX_OUTAGES];
};

/* All zero is a perfect link. Shares are from 0 to 1. */
struct impairment {
    int64_t delay;
    int64_t jitter;      /* each delay is uniform within this of `delay`, and never negative */
    double loss;         /* independent */
    double burst_loss;   /* share of datagrams that meet Gilbert and Elliott's bad state, */
    double burst_length; /* which loses all, and lasts this many datagrams on average */
    double duplicate;
    double reorder;        /* share that is held back, */
    int64_t reorder_delay; /* and for how long */
    double corrupt;        /* share that has one bit flipped */
    double rate;           /* bits of UDP payload a second, or 0 for no limit */
    struct outages outages;

    const char *trace_path, *script_path; /* for the programs, which read them into the next two */
    struct grants *grants;                /* NULL for no limit but the rate */
    struct script *script;                /* may be NULL */
    int64_t began; /* from which the outages and the script count; NEVER holds them off */
};

/* From each step's time on, its fields from `delay` to `rate` are in force. */
struct script {
    size_t count;
    struct step {
        int64_t from; /* which never falls */
        struct impairment impairment;
    } steps[];
};

struct impairment_counts {
    uint64_t offered, bytes;
    uint64_t lost;       /* at random, alone or in bursts */
    uint64_t cut;        /* by an outage */
    uint64_t overflowed; /* the rate limit's queue, or the network's own */
    uint64_t duplicated, reordered, corrupted;
};

/* One user's share of one direction. Each has its own luck and its own rate limit. */
struct route {
    const struct impairment *impairment;
    struct impairment_counts *counts;
    struct random random;
    bool is_in_burst;
    int64_t busy_until;
    struct grant_use grant_use;
};

struct arrival {
    int64_t time;
    bool is_corrupt;
    size_t flipped_bit;
};

/* NULL, or the constraint that the settings break. */
const char *impairment_check(const struct impairment *impairment);

/* Decides the fate of a datagram, and returns how many copies arrive. Time counts from 0. */
size_t route_carry(struct route *route, size_t size, int64_t now, struct arrival arrivals[2]);

#endif
