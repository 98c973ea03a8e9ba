/* Keeps each fresh user's newest beam, and precodes those of one array shape together. */
#include "precoding.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "algebra/precoder.h"
#include "runtime/clock.h"

/* J between two beams. To null one then leaves the other a tenth of its gain. */
#define NEARLY_PARALLEL 0.9

enum trouble { TROUBLE_NONE, TROUBLE_PARALLEL, TROUBLE_DEPENDENT, TROUBLE_OVERFULL };

struct member {
    struct sink_beam beam; /* whose weights are the second half of `arrays` */
    int64_t heard_at;
    bool is_new;            /* it has not been in a round */
    float complex arrays[]; /* its own beam, and then the weights */
};

struct group {
    struct group *next;
    struct frame_shape shape;
    struct precoder *precoder;
    bool has_changed;
    enum trouble logged;
    size_t count;
    struct member *members[PRECODER_MAX_USERS];
};

static struct group *find_group(const struct precoding *precoding, const struct sink_run *run)
{
    struct group *group = precoding->groups;

    while (group && !shapes_match(group->shape, run->shape))
        group = group->next;
    return group;
}

static struct group *add_group(struct precoding *precoding, const struct sink_run *run)
{
    struct group *group = malloc(sizeof *group);
    struct precoder *precoder = precoder_create(run->shape.antenna_count, PRECODER_MAX_USERS);

    if (!group || !precoder) {
        free(group);
        precoder_destroy(precoder);
        return NULL;
    }
    if (precoding->groups && log_limit_allows(&precoding->trouble_limit, clock_now()))
        log_warning("ue %" PRIu32
                    " has %zu x %zu weights and others have %zu x %zu; only users of one "
                    "shape are nulled at each other",
                    run->ue, run->shape.subband_count, run->shape.antenna_count,
                    precoding->groups->shape.subband_count, precoding->groups->shape.antenna_count);
    *group = (struct group){precoding->groups, run->shape, precoder};
    precoding->groups = group;
    return group;
}

/* The group's count, if the user is not in it. */
static size_t find_place(const struct group *group, uint32_t ue)
{
    size_t place = 0;

    while (place < group->count && group->members[place]->beam.run.ue != ue)
        place++;
    return place;
}

static struct member *find_or_add_member(struct group *group, size_t place)
{
    if (place == group->count) {
        group->members[place] = malloc(sizeof(struct member) + 2 * shape_bytes(group->shape));
        group->count += group->members[place] != NULL;
    }
    return group->members[place];
}

static void remove_member(struct group *group, size_t place)
{
    free(group->members[place]);
    group->members[place] = group->members[--group->count];
    group->has_changed = true;
}

void precoding_take(struct precoding *precoding, const struct sink_beam *beam, int64_t now)
{
    if (precoding->config.kind == PRECODER_MATCHED) {
        outputs_write(precoding->outputs, beam);
        return;
    }

    struct group *group = find_group(precoding, &beam->run);
    group = group ? group : add_group(precoding, &beam->run);
    const size_t place = group ? find_place(group, beam->run.ue) : 0;
    if (place == PRECODER_MAX_USERS) {
        if (log_limit_allows(&precoding->trouble_limit, now))
            log_warning("ue %" PRIu32 " gets no weights: the limit of %d users is precoded already",
                        beam->run.ue, PRECODER_MAX_USERS);
        return;
    }

    struct member *member = group ? find_or_add_member(group, place) : NULL;
    if (!member) {
        fail(precoding->outputs->error, "out of memory");
        return;
    }
    *member = (struct member){*beam, now, .is_new = true};
    member->beam.is_outdated = false;
    member->beam.weights = member->arrays + shape_weights(group->shape);
    memcpy(member->arrays, beam->weights, shape_bytes(group->shape));
    group->has_changed = true;
}

/* J between two vectors of unit norm. */
static double unit_gain(const float complex *a, const float complex *b, size_t count)
{
    double complex match = 0;

    for (size_t i = 0; i < count; i++)
        match += conjf(a[i]) * b[i];
    return creal(match * conj(match));
}

/* Returns the highest J between two users' beams, as a mean over the subbands. */
static double find_closest_pair(const struct group *group, uint32_t ids[2])
{
    double highest = 0;

    for (size_t a = 0; a < group->count; a++) {
        for (size_t b = 0; b < a; b++) {
            double sum = 0;

            for (size_t first = 0; first < shape_weights(group->shape);
                 first += group->shape.antenna_count)
                sum += unit_gain(group->members[a]->arrays + first,
                                 group->members[b]->arrays + first, group->shape.antenna_count);
            if (sum > highest) {
                highest = sum;
                ids[0] = group->members[b]->beam.run.ue;
                ids[1] = group->members[a]->beam.run.ue;
            }
        }
    }
    return highest / (double)group->shape.subband_count;
}

/* Each trouble is logged when it begins. */
static void log_trouble(struct precoding *precoding, struct group *group, bool are_dependent,
                        int64_t now)
{
    enum trouble trouble = are_dependent ? TROUBLE_DEPENDENT : TROUBLE_NONE;
    uint32_t ids[2] = {0};

    if (group->count > group->shape.antenna_count)
        trouble = TROUBLE_OVERFULL;
    else if (find_closest_pair(group, ids) > NEARLY_PARALLEL)
        trouble = TROUBLE_PARALLEL;
    if (trouble == group->logged ||
        (trouble != TROUBLE_NONE && !log_limit_allows(&precoding->trouble_limit, now)))
        return;

    group->logged = trouble;
    if (trouble == TROUBLE_OVERFULL)
        log_warning("there are more users (%zu) than antennas (%zu), so their weights leave "
                    "interference between them",
                    group->count, group->shape.antenna_count);
    if (trouble == TROUBLE_PARALLEL)
        log_warning("the beams of ue %" PRIu32 " and ue %" PRIu32
                    " are nearly parallel, so they get little gain, or interfere with each other",
                    ids[0], ids[1]);
    if (trouble == TROUBLE_DEPENDENT)
        log_warning("the beams of %zu users are linearly dependent, so their weights leave "
                    "interference between them",
                    group->count);
}

static void hold_round(struct precoding *precoding, struct group *group, int64_t now)
{
    const double regularization =
        precoding->config.kind == PRECODER_RZF
            ? precoder_regularization(group->shape.antenna_count, group->count,
                                      pow(10, precoding->config.snr_db / 10))
            : 0;
    const float complex *beams[PRECODER_MAX_USERS];
    size_t dependent_count = 0; /* subbands; a guard band always is one */

    for (size_t i = 0; i < group->count; i++)
        beams[i] = group->members[i]->arrays;
    for (size_t first = 0; first < shape_weights(group->shape);
         first += group->shape.antenna_count) {
        dependent_count +=
            precoder_load(group->precoder, beams, first, group->count) < group->count;
        for (size_t i = 0; i < group->count; i++)
            precoder_weights(group->precoder, i, regularization,
                             group->members[i]->arrays + shape_weights(group->shape) + first);
    }

    precoding->round_count++;
    for (size_t i = 0; i < group->count; i++) {
        struct member *member = group->members[i];
        struct sink_beam beam = member->beam;

        beam.round = precoding->round_count;
        beam.user_count = group->count;
        beam.latency_us =
            (int32_t)(beam.latency_us + (clock_now() - member->heard_at) / MICROSECOND);
        outputs_write(precoding->outputs, &beam);
        member->is_new = false;
    }
    group->has_changed = false;
    log_trouble(precoding, group, 2 * dependent_count > group->shape.subband_count, now);
}

/* Returns when the next member would be too old. */
static int64_t remove_silent(struct precoding *precoding, struct group *group, int64_t now)
{
    int64_t due = NEVER;

    for (size_t place = group->count; place-- > 0;) {
        const struct member *member = group->members[place];
        const int64_t stale_at = member->heard_at + precoding->config.max_age;

        if (member->is_new || now < stale_at) {
            due = earlier(due, stale_at);
            continue;
        }
        if (log_limit_allows(&precoding->silence_limit, now))
            log_warning("ue %" PRIu32 " has been silent for --max-age, and is left out of the "
                        "precoding until its next beam",
                        member->beam.run.ue);
        remove_member(group, place);
    }
    return due;
}

void precoding_settle(struct precoding *precoding, const struct sink_run *run, int64_t now)
{
    struct group *group = find_group(precoding, run);
    const size_t place = group ? find_place(group, run->ue) : 0;

    if (group && place < group->count && group->members[place]->is_new) {
        remove_silent(precoding, group, now);
        hold_round(precoding, group, now);
    }
}

void precoding_end_run(struct precoding *precoding, const struct sink_run *run, int64_t now)
{
    precoding_settle(precoding, run, now);

    struct group *group = find_group(precoding, run);
    const size_t place = group ? find_place(group, run->ue) : 0;
    if (group && place < group->count)
        remove_member(group, place);
}

static void remove_group(struct group **link)
{
    struct group *group = *link;

    *link = group->next;
    while (group->count > 0)
        remove_member(group, 0);
    precoder_destroy(group->precoder);
    free(group);
}

int64_t precoding_tick(struct precoding *precoding, int64_t now)
{
    const uint64_t rounds_before = precoding->round_count;
    int64_t due = NEVER;

    if (now < precoding->round_due)
        return precoding->groups ? precoding->round_due : NEVER;
    for (struct group **link = &precoding->groups; *link;) {
        struct group *group = *link;

        due = earlier(due, remove_silent(precoding, group, now));
        if (group->count == 0) {
            remove_group(link);
            continue;
        }
        if (group->has_changed)
            hold_round(precoding, group, now);
        link = &group->next;
    }
    if (precoding->round_count == rounds_before)
        return due;

    /* Rounds keep to their grid, but leave the link at least as much time as they take. */
    const int64_t period = precoding->config.period;
    precoding->round_due =
        later(now - (now - precoding->round_due) % period + period, now + 2 * (clock_now() - now));
    return precoding->round_due;
}

void precoding_close(struct precoding *precoding, int64_t now)
{
    precoding->round_due = now;
    precoding_tick(precoding, now);
    while (precoding->groups)
        remove_group(&precoding->groups);
    if (precoding->round_count > 0)
        log_info("precoding: %" PRIu64 " rounds of weights", precoding->round_count);
}
