/* The demo that keeps running: users that walk, for as long as anyone watches. */
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "demo.h"

#define CLUSTERS      3
#define LINE_OF_SIGHT 0.3
#define WALKING_SPEED (3 / 3.6)
#define CARRIER       2.5e9

struct multipath *demo_walkers(uint64_t seed)
{
    struct multipath *walkers = calloc(DEMO_USERS, sizeof *walkers);

    for (size_t user = 0; walkers && user < DEMO_USERS; user++)
        multipath_init(&walkers[user],
                       &(struct multipath_config){.shape = {1, demo_users[user].antenna_count},
                                                  .cluster_count = CLUSTERS,
                                                  .line_of_sight = LINE_OF_SIGHT,
                                                  .bandwidth = 1,
                                                  .speed = WALKING_SPEED,
                                                  .carrier = CARRIER,
                                                  .interval = in_seconds(DEMO_PERIOD)},
                       seed * DEMO_USERS + user);
    return walkers;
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
