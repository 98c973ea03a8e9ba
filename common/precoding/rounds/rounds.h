/* Turns the users' own beams into rounds of weights. It reads no clock and writes no log. */
#ifndef PRECODING_ROUNDS_ROUNDS_H
#define PRECODING_ROUNDS_ROUNDS_H

#include "base/nanoseconds.h"
#include "io/sink/sink.h"
#include "precoding/policy.h"
#include "timeline/forecasts.h"

struct rounds_config {
    struct ntcq_policy policy;
    int64_t period;
    int64_t max_age; /* of a beam that still counts */
    bool has_ticks;  /* a round for each slot then takes the place of the period */
};

/* Otherwise each beam goes straight to the sinks. */
static inline bool has_rounds(const struct rounds_config *config)
{
    return config->has_ticks || policy_precodes(config->policy);
}

/* A user's report. */
struct decoded_report {
    struct sink_beam beam; /* but for its weights */
    struct forecasts forecasts;
    unsigned most_forecasts; /* in its run */
    uint64_t quality;        /* packed */

    /* For the slots. */
    int64_t pace;     /* between frames, or 0 */
    bool is_timed;    /* the beam's time is on the radio's clock */
    int64_t taken_at; /* the estimate's time on this host's */
};

/* A request for weights. */
struct tick {
    int64_t time_ns;
    bool is_from_radio;
    int64_t at; /* its time on this host's clock, as far as that is known */
};

enum round_warning_kind {
    WARN_NONE,
    WARN_OTHER_SHAPE, /* the user is not nulled at those of other_shape */
    WARN_FULL,        /* the user gets no weights, as there are too many layers */
    WARN_PARALLEL,    /* the user's beam is nearly that of other_ue */
    WARN_DEPENDENT,
    WARN_FEW_ANTENNAS,
    WARN_SCALE,       /* the user's `snr_db` is beyond any radio's */
    WARN_OTHER_CLOCK, /* the user's estimates are `age` from the ticks */
    WARN_LATE_REPLAY, /* the user's began too long after that of other_ue to go in step with it */
};

struct round_warning {
    enum round_warning_kind kind;
    struct frame_shape shape;
    size_t user_count, layer_count; /* of those who are precoded together */
    uint32_t ue, other_ue;
    struct frame_shape other_shape;
    int64_t age;
    double snr_db;
};

/* The owner sets all up to `context` in a zeroed struct. */
struct rounds {
    struct rounds_config config;

    /* Precoded weights stay where they are, and change only in a round, until the user leaves. */
    void (*put_out)(void *context, const struct sink_beam *beam);
    void (*end_slot)(void *context, const struct sink_slot *slot); /* only with ticks */
    void (*on_silent)(void *context, uint32_t ue); /* it leaves until its next beam */

    /* May be NULL. A lasting cause is warned of when it begins, and again until this returns true.
     */
    bool (*on_warning)(void *context, const struct round_warning *warning);
    void *context;

    struct group *groups; /* a list, with one for each count of subbands and antennas */
    int64_t last_due;     /* that any group was given; a new one starts from it */
    uint64_t count, slot_count;
    int64_t inspected_at; /* when a slot was last searched for warnings */
    float complex *blend; /* room for any beam; NULL until it is needed */

    /* The first of the replays that began most recently. */
    uint32_t first_replay_ue;
    int64_t first_replay_at; /* 0 if there was none */
};

/* Fails if memory is short. Without ticks, the beam is the one for the middle of the report's time.
 * Without rounds it then goes straight on, and the other functions have nothing to do. */
bool rounds_take(struct rounds *rounds, const struct decoded_report *report, int64_t now);

/* With ticks: puts out the weights of every user whose last report is near enough to this one. */
void rounds_answer(struct rounds *rounds, struct tick tick);

/* The mean age at which the ticks have lately used the run's beams, or NEVER. */
int64_t rounds_age_of_use(const struct rounds *rounds, const struct sink_run *run);

/* In the last round or slot, or NULL if the run was not in it. */
const struct sink_service *rounds_service(const struct rounds *rounds, const struct sink_run *run);

/* Whether this is a replay whose next beam must not be given yet, or one would get no weights. */
bool rounds_hold(const struct rounds *rounds, const struct sink_run *run);

/* Whether this run's last beam has yet to be put out. */
bool rounds_owe(const struct rounds *rounds, const struct sink_run *run);

/* Makes the round for that beam due at once; with NULL, for every run's. */
void rounds_hurry(struct rounds *rounds, const struct sink_run *run);

/* The run gets no more weights, not even from a round under way. */
void rounds_end_run(struct rounds *rounds, const struct sink_run *run);

/* Each group has its own times, and one round under way at most. This begins one that is due. If
 * there is none, it returns NULL, and says when to call again if no beam comes. */
struct round *rounds_begin(struct rounds *rounds, int64_t now, int64_t *due);

/* In place of that, for a recorded run: begins the round of this shape, which takes up the newest
 * beams of just these users. NULL if no user has the shape, or its round is under way. */
struct round *rounds_repeat(struct rounds *rounds, struct frame_shape shape,
                            const uint32_t *renewed, size_t count, int64_t now);

/* Puts the weights out, after round_compute(). */
void rounds_conclude(struct rounds *rounds, struct round *round);

/* The group of a round that was just concluded has its next one no sooner than this. Returns
 * whether that keeps its users waiting for longer than the period. */
bool rounds_put_off(const struct round *round, int64_t due);

/* Holds whole rounds, if they are due by `now`. Returns when next to call it. */
int64_t rounds_tick(struct rounds *rounds, int64_t now);

/* None may be under way. */
void rounds_free(struct rounds *rounds);

#endif
