/* Keeps each fresh user's newest beam, and precodes together those that differ at most in
 * their layers. */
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
    float strengths[NTCQ_MAX_LAYERS];
    bool is_new;            /* it has not been in a round */
    float complex arrays[]; /* its own beam, and then the weights */
};

struct group {
    struct group *next;
    struct frame_shape shape; /* with the layers of all its members, empty or not */
    struct precoder *precoder;
    bool has_changed;
    enum trouble_kind told;
    size_t count;
    struct member *members[PRECODER_MAX_BEAMS];
};

static bool tell(const struct rounds *rounds, struct trouble trouble)
{
    return rounds->on_trouble && rounds->on_trouble(rounds->context, &trouble);
}

static struct group *find_group(const struct rounds *rounds, const struct sink_run *run)
{
    struct group *group = rounds->groups;

    while (group && (group->shape.subband_count != run->shape.subband_count ||
                     group->shape.antenna_count != run->shape.antenna_count))
        group = group->next;
    return group;
}

static struct group *add_group(struct rounds *rounds, const struct sink_run *run)
{
    struct group *group = malloc(sizeof *group);
    struct precoder *precoder = precoder_create(run->shape.antenna_count, PRECODER_MAX_BEAMS);

    if (!group || !precoder) {
        free(group);
        precoder_destroy(precoder);
        return NULL;
    }
    if (rounds->groups)
        tell(rounds, (struct trouble){TROUBLE_OTHER_SHAPE, run->shape, .ue = run->ue,
                                      .other_shape = rounds->groups->shape});
    *group = (struct group){rounds->groups, run->shape, precoder};
    group->shape.layer_count = 0;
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

static struct member *add_member(struct group *group, struct frame_shape shape)
{
    struct member *member = malloc(sizeof *member + 2 * shape_bytes(shape));

    if (member) {
        group->members[group->count++] = member;
        group->shape.layer_count += shape.layer_count;
    }
    return member;
}

static void remove_member(struct group *group, size_t place)
{
    group->shape.layer_count -= group->members[place]->beam.run.shape.layer_count;
    free(group->members[place]);
    group->members[place] = group->members[--group->count];
    group->has_changed = true;
}

/* NULL for a new user. One that comes back with other layers is new too. */
static struct member *find_member(struct group *group, const struct sink_run *run)
{
    const size_t place = find_place(group, run->ue);

    if (place == group->count)
        return NULL;
    if (shapes_match(group->members[place]->beam.run.shape, run->shape))
        return group->members[place];
    remove_member(group, place);
    return NULL;
}

static void keep_beam(struct member *member, const struct sink_beam *beam, int64_t now)
{
    const struct frame_shape shape = beam->run.shape;

    *member = (struct member){*beam, now, .is_new = true};
    member->beam.is_outdated = false;
    member->beam.weights = member->arrays + shape_weights(shape);
    memcpy(member->arrays, beam->weights, shape_bytes(shape));
    if (beam->strengths)
        member->beam.strengths =
            memcpy(member->strengths, beam->strengths, shape.layer_count * sizeof *beam->strengths);
}

bool rounds_take(struct rounds *rounds, const struct sink_beam *beam, int64_t now)
{
    if (rounds->config.kind == PRECODER_MATCHED) {
        rounds->put_out(rounds->context, beam, now);
        return true;
    }

    struct group *group = find_group(rounds, &beam->run);
    group = group ? group : add_group(rounds, &beam->run);
    if (!group)
        return false;

    struct member *member = find_member(group, &beam->run);
    if (!member && group->shape.layer_count + beam->run.shape.layer_count > PRECODER_MAX_BEAMS) {
        tell(rounds, (struct trouble){TROUBLE_FULL, group->shape, group->count,
                                      group->shape.layer_count, beam->run.ue});
        return true;
    }
    member = member ? member : add_member(group, beam->run.shape);
    if (!member)
        return false;
    keep_beam(member, beam, now);
    group->has_changed = true;
    return true;
}

/* Where a layer begins, in the member's own beam and in its weights alike. */
static size_t offset_of(const struct member *member, size_t subband, size_t layer)
{
    const struct frame_shape shape = member->beam.run.shape;

    return (subband * shape.layer_count + layer) * shape.antenna_count;
}

/* J between two vectors of unit norm. */
static double unit_gain(const float complex *a, const float complex *b, size_t count)
{
    double complex match = 0;

    for (size_t i = 0; i < count; i++)
        match += conjf(a[i]) * b[i];
    return creal(match * conj(match));
}

/* The highest J between a layer of each, as a mean over the subbands. */
static double closeness(const struct member *a, const struct member *b)
{
    const struct frame_shape shape = a->beam.run.shape;
    double sum = 0;

    for (size_t subband = 0; subband < shape.subband_count; subband++) {
        double highest = 0;

        for (size_t i = 0; i < shape.layer_count; i++)
            for (size_t k = 0; k < b->beam.run.shape.layer_count; k++)
                highest = fmax(highest, unit_gain(a->arrays + offset_of(a, subband, i),
                                                  b->arrays + offset_of(b, subband, k),
                                                  shape.antenna_count));
        sum += highest;
    }
    return sum / (double)shape.subband_count;
}

/* Returns their closeness. */
static double find_closest_pair(const struct group *group, uint32_t ids[2])
{
    double highest = 0;

    for (size_t a = 0; a < group->count; a++) {
        for (size_t b = 0; b < a; b++) {
            const double gain = closeness(group->members[a], group->members[b]);

            if (gain > highest) {
                highest = gain;
                ids[0] = group->members[b]->beam.run.ue;
                ids[1] = group->members[a]->beam.run.ue;
            }
        }
    }
    return highest;
}

static void look_for_trouble(struct rounds *rounds, struct group *group, size_t layer_count,
                             bool are_dependent)
{
    enum trouble_kind kind = are_dependent ? TROUBLE_DEPENDENT : TROUBLE_NONE;
    uint32_t ids[2] = {0};

    if (layer_count > group->shape.antenna_count)
        kind = TROUBLE_FEW_ANTENNAS;
    else if (find_closest_pair(group, ids) > NEARLY_PARALLEL)
        kind = TROUBLE_PARALLEL;
    if (kind != group->told &&
        (kind == TROUBLE_NONE || tell(rounds, (struct trouble){kind, group->shape, group->count,
                                                               layer_count, ids[0], ids[1]})))
        group->told = kind;
}

/* One subband's layers, of all the members. */
struct columns {
    size_t count;
    const float complex *beams[PRECODER_MAX_BEAMS];
    float complex *weights[PRECODER_MAX_BEAMS];
};

static bool is_zero(const float complex *vector, size_t count)
{
    while (count > 0 && vector[count - 1] == 0)
        count--;
    return count == 0;
}

/* An empty layer takes no column, and its weights are zeros. The first never counts as empty. */
static void add_columns(struct columns *columns, struct member *member, size_t subband)
{
    const struct frame_shape shape = member->beam.run.shape;

    for (size_t layer = 0; layer < shape.layer_count; layer++) {
        float complex *beam = member->arrays + offset_of(member, subband, layer);
        float complex *weights = beam + shape_weights(shape);

        if (layer > 0 && is_zero(beam, shape.antenna_count)) {
            memset(weights, 0, shape.antenna_count * sizeof *weights);
        } else {
            columns->beams[columns->count] = beam;
            columns->weights[columns->count++] = weights;
        }
    }
}

/* Returns whether the columns are independent. */
static bool precode(const struct rounds_config *config, const struct group *group,
                    const struct columns *columns)
{
    const double regularization =
        config->kind == PRECODER_RZF
            ? precoder_regularization(group->shape.antenna_count, columns->count,
                                      pow(10, config->snr_db / 10))
            : 0;
    const size_t rank = precoder_load(group->precoder, columns->beams, columns->count);

    for (size_t i = 0; i < columns->count; i++)
        precoder_weights(group->precoder, i, regularization, columns->weights[i]);
    return rank == columns->count;
}

static void hold_round(struct rounds *rounds, struct group *group)
{
    struct columns columns;
    size_t most_columns = 0;
    size_t dependent_count = 0; /* subbands; a guard band always is one */

    for (size_t subband = 0; subband < group->shape.subband_count; subband++) {
        columns.count = 0;
        for (size_t i = 0; i < group->count; i++)
            add_columns(&columns, group->members[i], subband);
        dependent_count += !precode(&rounds->config, group, &columns);
        most_columns = columns.count > most_columns ? columns.count : most_columns;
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
        look_for_trouble(rounds, group, most_columns,
                         2 * dependent_count > group->shape.subband_count);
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
