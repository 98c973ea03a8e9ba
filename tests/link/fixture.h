/* A testbed whose users report a fading channel, and which fails the test at any wrong beam:
 * one that is not bit for bit the UE's own for that frame, or that comes out of order. */
#ifndef TESTS_LINK_FIXTURE_H
#define TESTS_LINK_FIXTURE_H

#include "check.h"
#include "link/receiver.h"
#include "sim/channel.h"
#include "slow_cpu.h"
#include "testbed/testbed.h"

#define TESTBED_USERS 4
#define MAX_FRAMES    32768
#define CAPTURED      64

struct own_beam;

struct watched_user {
    struct channel channel;
    double skip_share;     /* of the frames, made unusable */
    double rebudget_share; /* of the frames, before which the budget changes */
    bool is_timed;
    struct ntcq_settings settings;
    struct own_beam *own_beams[MAX_FRAMES];
    struct frame_shape shape;

    uint64_t serial, next_frame; /* of the run that the base station last put out */
    unsigned life, life_put_out; /* count the UE's starts */
    uint64_t beam_count;
    uint64_t unbroken_frames; /* from 0 on, that each got a beam */
    int64_t last_beam_at;
    struct link_run_counts counts;
    ntcq_complex in_force[NTCQ_MAX_ANTENNAS]; /* in the first subband */
    double gain_sum; /* of the beam in force, against each frame as it is taken */
    uint64_t gain_count;

    unsigned events[LINK_EVENT_REFUSED + 1];
    uint64_t sent[DIRECTION_COUNT];
    struct buffer capture[DIRECTION_COUNT][CAPTURED]; /* the first datagrams each way */
};

struct fixture {
    struct testbed testbed;
    int64_t interval;
    double refusal_share; /* of the times that the base station asks its outputs for room */
    uint64_t layered_beams, forecast_beams, rebudgeted_beams; /* with several, or another budget */
    uint64_t beams_by_states[RECEIVER_STATES + 1];            /* that their receiver keeps */
    struct slow_cpu cpu;
    struct random random;
    ntcq_complex estimate[LINK_MAX_WEIGHTS];
    struct watched_user users[TESTBED_USERS];
};

/* The base station is running, and frames are 5 ms apart. */
struct fixture *fixture_create(struct impairment both_ways, uint64_t seed);
void fixture_destroy(struct fixture *fixture);

/* Restarts the base station on such a CPU. */
void fixture_slow_down(struct fixture *fixture, size_t thread_count, int64_t weight_cost);

/* 64 antennas, 1 bit, differential, 3 repeats, and this user's key. */
struct link_ue_config fixture_config(const struct fixture *fixture, size_t user);
void fixture_start(struct fixture *fixture, size_t user, struct link_ue_config config);

/* Gives each UE that is ready a frame in every interval. */
void fixture_play(struct fixture *fixture, int64_t duration);

/* Plays until the user gets a beam, which must be within a minute. Returns how long it took. */
int64_t fixture_await_beam(struct fixture *fixture, size_t user);

/* Ends the user's input, and waits until its UE is done. */
void fixture_finish(struct fixture *fixture, size_t user);

static inline const struct link_ue_counts *ue_counts(const struct fixture *fixture, size_t user)
{
    return link_ue_counts(fixture->testbed.users[user].ue);
}

#endif
