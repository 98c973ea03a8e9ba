/* Chooses each user's rank, for the greatest sum of expected rates. Under proportional fairness
 * each rate counts over the user's mean. The search begins from the last round's ranks, and keeps
 * any small change that gains. */
#include "cell/precoder.h"

#define MOST_PASSES 3 /* over the users */
#define LEAST_GAIN  1.0001F

/* A new user's mean begins as if it had had one round, at this share of its rate alone. */
#define FIRST_SHARE 0.14F

struct search {
    ntcq_precoder *precoder;
    struct ntcq_user *users;
    size_t user_count, block_count;
    float priorities[NTCQ_MAX_STREAMS];
    size_t firsts[NTCQ_MAX_STREAMS]; /* the place of each user's first layer */
    float best;
};

static float find_worth(const struct search *search)
{
    ntcq_precoder *precoder = search->precoder;
    const struct choices *choices = &precoder->choices;
    float rates[NTCQ_MAX_STREAMS];
    float worth = 0;

    precoder_choose(precoder, search->users, search->user_count);
    memset(rates, 0, choices->count * sizeof *rates);
    for (const struct square *gram = precoder->grams; gram < precoder->grams + search->block_count;
         gram++) {
        inverse_make(&precoder->inverse, *gram, choices);
        inverse_listen(&precoder->inverse, *gram, choices, false);
        inverse_add_rates(&precoder->inverse, choices, rates);
    }
    for (size_t i = 0; i < choices->count; i++)
        worth += search->priorities[choices->of[i].user] * rates[i];
    return worth;
}

static bool gains(struct search *search)
{
    const float worth = find_worth(search);

    if (!(worth > search->best * LEAST_GAIN))
        return false;
    search->best = worth;
    return true;
}

/* One layer more for one user and one fewer for another. Either may be NULL. */
static bool try_move(struct search *search, struct ntcq_user *raised, struct ntcq_user *lowered)
{
    unsigned spare = 1;
    unsigned *up = raised ? &raised->rank : &spare;
    unsigned *down = lowered ? &lowered->rank : &spare;

    ++*up, --*down;
    if (gains(search))
        return true;
    --*up, ++*down;
    return false;
}

/* The other user whose last layer lies nearest to this one's next, or NULL. */
static struct ntcq_user *find_rival(const struct search *search, size_t user)
{
    const size_t own = search->firsts[user] + search->users[user].rank;
    struct ntcq_user *rival = NULL;
    float highest = -1;

    for (size_t i = 0; i < search->user_count; i++) {
        const size_t place = search->firsts[i] + search->users[i].rank - 1;

        if (i == user || search->users[i].rank == 0)
            continue;

        const float closeness = floats_total(cfloats_energy(square_row(
            search->precoder->grams[0], i < user ? own : place)[i < user ? place : own]));
        if (closeness > highest) {
            highest = closeness;
            rival = &search->users[i];
        }
    }
    return rival;
}

static bool improve(struct search *search, size_t index)
{
    struct ntcq_user *user = &search->users[index];

    if (user->rank > 0 && try_move(search, NULL, user))
        return true;
    if (user->rank == user->layer_count)
        return false;
    if (try_move(search, user, NULL))
        return true;

    struct ntcq_user *rival = find_rival(search, index);
    return rival && try_move(search, user, rival);
}

/* A mean that is over all that the user could now get alone is from before a fade. */
static void set_priorities(struct search *search, bool is_fair)
{
    for (size_t i = 0, place = 0; i < search->user_count; i++) {
        struct ntcq_user *user = &search->users[i];
        float alone = 0;

        search->firsts[i] = place;
        for (size_t layer = 0; layer < user->layer_count; layer++)
            alone += log1pf(1 / search->precoder->alone[place++].noise) / (float)LOG_OF_2;
        if (!isnormal(user->mean_rate) || user->mean_rate < 0) {
            user->mean_rate = FIRST_SHARE * alone;
            user->round_count = 1;
        }
        user->mean_rate = fminf(user->mean_rate, alone);
        search->priorities[i] = is_fair ? 1 / user->mean_rate : 1;
    }
}

void schedule_users(ntcq_precoder *self, bool is_fair, struct ntcq_user *users, size_t user_count)
{
    struct search search = {self, users, user_count, precoder_sample(self, users, user_count)};
    size_t unchanged_count = 0; /* of the users that were tried last */

    set_priorities(&search, is_fair);
    gains(&search);
    for (size_t step = 0; step < MOST_PASSES * user_count && unchanged_count < user_count; step++)
        unchanged_count = improve(&search, step % user_count) ? 0 : unchanged_count + 1;
}
