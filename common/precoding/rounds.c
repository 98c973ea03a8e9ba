/* Keeps each fresh user's newest beam, and precodes those of one shape together. */
#include "precoding/rounds.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "algebra/precoder.h"
#include "nanoseconds.h"

/* J between two beams. To null one then leaves the other a tenth of its gain. */
#define NEARLY_PARALLEL 0.9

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
    enum trouble_kind told;
    size_t count;
    struct member *members[PRECODER_MAX_USERS];
};

static bool tell(const struct rounds *rounds, struct trouble trouble)
{
    return rounds->on_trouble && rounds->on_trouble(rounds->context, &trouble);
}

static struct group *find_group(const struct rounds *rounds, const struct sink_run *run)
{
    struct group *group = rounds->groups;

    while (group && !shapes_match(group->shape, run->shape))
        group = group->next;
    return group;
}

static struct group *add_group(struct rounds *rounds, const struct sink_run *run)
{
    struct group *group = malloc(sizeof *group);
    struct precoder *precoder = precoder_create(run->shape.antenna_count, PRECODER_MAX_USERS);

    if (!group || !precoder) {
        free(group);
        precoder_destroy(precoder);
        return NULL;
    }
    if (rounds->groups)
        tell(rounds, (struct trouble){TROUBLE_OTHER_SHAPE, run->shape, .ue = run->ue,
                                      .other_shape = rounds->groups->shape});
    *group = (struct group){rounds->groups, run->shape, precoder};
    rounds->groups = group;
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

bool rounds_take(struct rounds *rounds, const struct sink_beam *beam, int64_t now)
{
    if (rounds->config.kind == PRECODER_MATCHED) {
        rounds->put_out(rounds->context, beam, now);
        return true;
    }

    struct group *group = find_group(rounds, &beam->run);
    group = group ? group : add_group(rounds, &beam->run);
    const size_t place = group ? find_place(group, beam->run.ue) : 0;
    if (place == PRECODER_MAX_USERS) {
        tell(rounds, (struct trouble){TROUBLE_FULL, group->shape, group->count, beam->run.ue});
        return true;
    }

    struct member *member = group ? find_or_add_member(group, place) : NULL;
    if (!member)
        return false;
    *member = (struct member){*beam, now, .is_new = true};
    member->beam.is_outdated = false;
    member->beam.weights = member->arrays + shape_weights(group->shape);
    memcpy(member->arrays, beam->weights, shape_bytes(group->shape));
    group->has_changed = true;
    return true;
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

static void look_for_trouble(struct rounds *rounds, struct group *group, bool are_dependent)
{
    enum trouble_kind kind = are_dependent ? TROUBLE_DEPENDENT : TROUBLE_NONE;
    uint32_t ids[2] = {0};

    if (group->count > group->shape.antenna_count)
        kind = TROUBLE_FEW_ANTENNAS;
    else if (find_closest_pair(group, ids) > NEARLY_PARALLEL)
        kind = TROUBLE_PARALLEL;
    if (kind != group->told &&
        (kind == TROUBLE_NONE ||
         tell(rounds, (struct trouble){kind, group->shape, group->count, ids[0], ids[1]})))
        group->told = kind;
}

static void hold_round(struct rounds *rounds, struct group *group)
{
    const double regularization =
        rounds->config.kind == PRECODER_RZF
            ? precoder_regularization(group->shape.antenna_count, group->count,
                                      pow(10, rounds->config.snr_db / 10))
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

    rounds->count++;
    for (size_t i = 0; i < group->count; i++) {
        struct member *member = group->members[i];
        struct sink_beam beam = member->beam;

        beam.round = rounds->count;
        beam.user_count = group->count;
        rounds->put_out(rounds->context, &beam, member->heard_at);
        member->is_new = false;
    }
    group->has_changed = false;
    if (rounds->on_trouble)
        look_for_trouble(rounds, group, 2 * dependent_count > group->shape.subband_count);
}

/* Returns when the next member would be too old. */
static int64_t remove_silent(struct rounds *rounds, struct group *group, int64_t now)
{
    int64_t due = NEVER;

    for (size_t place = group->count; place-- > 0;) {
        const struct member *member = group->members[place];
        const int64_t stale_at = member->heard_at + rounds->config.max_age;

        if (member->is_new || now < stale_at) {
            due = earlier(due, stale_at);
            continue;
        }
        rounds->on_silent(rounds->context, member->beam.run.ue);
        remove_member(group, place);
    }
    return due;
}

void rounds_settle(struct rounds *rounds, const struct sink_run *run, int64_t now)
{
    struct group *group = find_group(rounds, run);
    const size_t place = group ? find_place(group, run->ue) : 0;

    if (group && place < group->count && group->members[place]->is_new) {
        remove_silent(rounds, group, now);
        hold_round(rounds, group);
    }
}

void rounds_end_run(struct rounds *rounds, const struct sink_run *run, int64_t now)
{
    rounds_settle(rounds, run, now);

    struct group *group = find_group(rounds, run);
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

int64_t rounds_tick(struct rounds *rounds, int64_t now)
{
    const uint64_t count_before = rounds->count;
    int64_t due = NEVER;

    if (now < rounds->due)
        return rounds->groups ? rounds->due : NEVER;
    for (struct group **link = &rounds->groups; *link;) {
        struct group *group = *link;

        due = earlier(due, remove_silent(rounds, group, now));
        if (group->count == 0) {
            remove_group(link);
            continue;
        }
        if (group->has_changed)
            hold_round(rounds, group);
        link = &group->next;
    }
    if (rounds->count == count_before)
        return due;

    /* Rounds keep to their grid. */
    const int64_t period = rounds->config.period;
    rounds->due = now - (now - rounds->due) % period + period;
    return rounds->due;
}

void rounds_free(struct rounds *rounds)
{
    while (rounds->groups)
        remove_group(&rounds->groups);
}
