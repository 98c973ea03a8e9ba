/* Looks for beams that zero-forcing cannot keep apart. */
#include "cell/precoder.h"
#include "ntcq_private.h"

#define DEPENDENT 1e5F /* an entry of (F^H F)^-1, which is what nulling costs a stream in gain */

static void find_closest(const ntcq_precoder *self, size_t block_count, float subband_count,
                         struct crowding *found)
{
    const struct choice *streams = self->choices.of;

    for (size_t i = 0; i < self->choices.count; i++) {
        for (size_t k = 0; streams[k].user != streams[i].user; k++) {
            float closeness = 0;

            for (size_t block = 0; block < block_count; block++)
                closeness += floats_total(cfloats_energy(square_row(self->grams[block], i)[k])) /
                             subband_count;
            if (closeness > found->closeness) {
                found->closeness = closeness;
                found->pair[0] = streams[k].user;
                found->pair[1] = streams[i].user;
            }
        }
    }
}

struct crowding precoder_find_crowding(ntcq_precoder *precoder, const struct ntcq_user *users,
                                       size_t user_count)
{
    const size_t block_count = precoder_sample(precoder, users, user_count);
    struct choices *choices = &precoder->choices;
    struct crowding found = {0};
    int subband_count = 0;
    int dependent_count = 0; /* a guard band always is */

    *choices = (struct choices){NTCQ_ZF};
    for (size_t user = 0; user < user_count; user++)
        for (size_t i = 0; i < users[user].layer_count; i++, choices->count++)
            choices->of[choices->count] = (struct choice){choices->count, user};
    for (size_t block = 0; block < block_count; block++) {
        inverse_make(&precoder->inverse, precoder->grams[block], choices);

        const floats largest = inverse_complete(&precoder->inverse);
        for (size_t lane = 0; lane < LANES; lane++) {
            const size_t count = (size_t)precoder->inverse.sent_count[lane];

            found.stream_count = count > found.stream_count ? count : found.stream_count;
            subband_count += count > 0;
            dependent_count += !(largest[lane] < DEPENDENT);
        }
    }
    found.are_dependent = 2 * dependent_count > subband_count;
    find_closest(precoder, block_count, (float)subband_count, &found);
    return found;
}
