/* The demo's users, who walk for as long as anyone watches. */
#include <poll.h>
#include <unistd.h>

#include "demo.h"

#define CLUSTERS      3
#define LINE_OF_SIGHT 0.3
#define CARRIER       2.5e9

void demo_walker(struct multipath *walker, size_t user, uint64_t seed, unsigned row_count)
{
    const struct multipath_config config = {
        .shape = {1, demo_users[user].antenna_count, 1},
        .cluster_count = CLUSTERS,
        .line_of_sight = LINE_OF_SIGHT,
        .bandwidth = 1,
        .speed = DEMO_SPEED / 3.6,
        .carrier = CARRIER,
        .interval = in_seconds(DEMO_PERIOD) / row_count,
    };

    multipath_init(walker, &config, seed * DEMO_USERS + user);
}

/* A pipe that polls as writable takes a page, which is more than any frame here. */
void demo_feed(struct multipath *walker, int pipe)
{
    float complex frame[NTCQ_MAX_ANTENNAS];
    struct pollfd room = {pipe, POLLOUT};

    do {
        if (poll(&room, 1, 0) <= 0 || room.revents != POLLOUT)
            return;
        multipath_next(walker, frame);
    } while (write(pipe, frame, shape_bytes(walker->config.shape)) > 0);
}
