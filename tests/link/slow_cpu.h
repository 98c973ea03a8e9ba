/* A base station's threads in simulated time, on which decoding takes a set time for each weight.
 */
#ifndef TESTS_LINK_SLOW_CPU_H
#define TESTS_LINK_SLOW_CPU_H

#include "testbed/testbed.h"

#define SLOW_CPU_THREADS 2

struct slow_cpu {
    size_t thread_count; /* for each lane */
    int64_t weight_cost;
    struct slow_thread {
        struct link_job *job; /* NULL while it is idle */
        int64_t began, ends;
    } threads[LINK_LANE_COUNT][SLOW_CPU_THREADS];
};

/* As the testbed's hook serve_jobs. */
int64_t slow_cpu_serve(struct slow_cpu *cpu, struct testbed *testbed, bool is_stopping);

#endif
