/* What the parts of ntcq demo share: running the link, feeding it, and reporting on its output. */
#ifndef TOOLS_DEMO_DEMO_H
#define TOOLS_DEMO_DEMO_H

#include "base/error.h"
#include "base/nanoseconds.h"
#include "sim/multipath.h"

#define DEMO_USERS  4 /* user n has id n + 1 */
#define DEMO_FRAMES 500
#define DEMO_PERIOD (5 * MILLISECOND)
#define DEMO_SLOTS  5 /* in a frame */
#define DEMO_SPEED  6 /* km/h */

struct demo_user {
    unsigned antenna_count;
    const char *mode, *bits;
};

extern const struct demo_user demo_users[DEMO_USERS];

/* An endless channel, and the same one at each call, with so many rows for each frame. */
void demo_walker(struct multipath *walker, size_t user, uint64_t seed, unsigned row_count);

/* Fills a pipe with the next frames, without waiting. */
void demo_feed(struct multipath *walker, int pipe);

/* Prints the table from the base station's JSON Lines. */
bool demo_report(const char *beams_path, uint64_t seed, struct error *error);

#endif
