/* What the two halves of ntcq demo share: running the link, and reporting on its output. */
#ifndef TOOLS_DEMO_H
#define TOOLS_DEMO_H

#include "runtime/error.h"
#include "sim/channel.h"

#define DEMO_USERS  4 /* user n has id n + 1 */
#define DEMO_FRAMES 500
#define DEMO_ETA    0.9881 /* 3 km/h at 2.5 GHz, with a frame every 5 ms */

struct demo_user {
    unsigned antenna_count;
    const char *mode, *bits;
};

extern const struct demo_user demo_users[DEMO_USERS];

/* The same channel at each call. */
void demo_channel(struct channel *channel, size_t user, uint64_t seed);

/* Prints the table from the base station's JSON Lines. */
bool demo_report(const char *beams_path, uint64_t seed, struct error *error);

#endif
