/* A job runs only when its time is up, so whatever happens meanwhile happens under its feet. */
#include "slow_cpu.h"

static void finish_job(struct slow_thread *thread, struct testbed *testbed)
{
    link_job_run(thread->job);
    link_bs_finish_job(testbed->bs, thread->job, testbed->now - thread->began, testbed->now);
    thread->job = NULL;
}

static void take_job(const struct slow_cpu *cpu, struct slow_thread *thread, enum link_lane lane,
                     struct testbed *testbed)
{
    thread->job = link_bs_take_job(testbed->bs, lane, testbed->now);
    if (!thread->job)
        return;

    const size_t weight_count = shape_weights(shape_of(&link_job_owner(thread->job)->settings));
    thread->began = testbed->now;
    thread->ends = testbed->now + cpu->weight_cost * (int64_t)weight_count;
}

int64_t slow_cpu_serve(struct slow_cpu *cpu, struct testbed *testbed, bool is_stopping)
{
    int64_t due = NEVER;

    for (enum link_lane lane = 0; lane < LINK_LANE_COUNT; lane++)
        for (struct slow_thread *thread = cpu->threads[lane];
             thread < cpu->threads[lane] + cpu->thread_count; thread++)
            if (thread->job && (is_stopping || thread->ends <= testbed->now))
                finish_job(thread, testbed);

    for (enum link_lane lane = 0; lane < LINK_LANE_COUNT && !is_stopping; lane++) {
        for (struct slow_thread *thread = cpu->threads[lane];
             thread < cpu->threads[lane] + cpu->thread_count; thread++) {
            if (!thread->job)
                take_job(cpu, thread, lane, testbed);
            due = earlier(due, thread->job ? thread->ends : NEVER);
        }
    }
    return due;
}
