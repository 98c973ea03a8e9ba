/* An impaired network between many users and one base station: datagrams in, and later out. */
#ifndef SIM_NETWORK_H
#define SIM_NETWORK_H

#include "sim/impairment.h"

#define NETWORK_MAX_HELD_BYTES (256 << 20)

enum direction { UPLINK, DOWNLINK, DIRECTION_COUNT };

struct network_config {
    struct impairment impairments[DIRECTION_COUNT];
    uint64_t seed;
};

/* One user's way through the network. */
struct network_port {
    size_t user;
    struct route routes[DIRECTION_COUNT];
};

struct datagram {
    int64_t arrival;
    uint64_t serial; /* keeps datagrams that arrive together in order */
    size_t user;
    enum direction direction;
    size_t size;
    uint8_t bytes[];
};

struct network {
    struct network_config config;
    struct impairment_counts counts[DIRECTION_COUNT];
    struct datagram **heap; /* the next to arrive is first */
    size_t count, capacity;
    size_t held_bytes;
    uint64_t next_serial;
};

/* Set `config` in a zeroed network, and then leave the network where it is. A user's luck depends
 * only on the seed and its number, and its way through a trace begins now. */
struct network_port network_port(struct network *network, size_t user, int64_t now);

void network_send(struct network *network, struct network_port *port, enum direction direction,
                  const uint8_t *bytes, size_t size, int64_t now);

/* When the next datagram arrives, or NEVER. */
int64_t network_deadline(const struct network *network);

/* The next datagram that has arrived by `now`, for the caller to free, or NULL. */
struct datagram *network_take(struct network *network, int64_t now);

void network_free(struct network *network);

#endif
