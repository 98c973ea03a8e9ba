/* Holds datagrams in a binary heap until they arrive. */
#include "sim/network.h"

#include <stdlib.h>
#include <string.h>

struct network_port network_port(struct network *network, size_t user, int64_t now)
{
    struct network_port port = {.user = user};

    for (size_t direction = 0; direction < DIRECTION_COUNT; direction++) {
        const struct grants *grants = network->config.impairments[direction].grants;

        port.routes[direction] = (struct route){
            .impairment = &network->config.impairments[direction],
            .counts = &network->counts[direction],
            /* Stream 0 is the channel's. */
            .random = random_seeded(network->config.seed, 1 + DIRECTION_COUNT * user + direction),
            .grant_use = grants ? grants_begin(grants, user, now) : (struct grant_use){0},
        };
    }
    return port;
}

static bool arrives_before(const struct datagram *a, const struct datagram *b)
{
    return a->arrival != b->arrival ? a->arrival < b->arrival : a->serial < b->serial;
}

/* Room for one more datagram, in the heap too. */
static struct datagram *allocate(struct network *network, size_t size)
{
    if (network->held_bytes + sizeof(struct datagram) + size > NETWORK_MAX_HELD_BYTES)
        return NULL;
    if (network->count == network->capacity) {
        size_t capacity = 2 * network->capacity + 64;
        struct datagram **grown = reallocarray(network->heap, capacity, sizeof(void *));

        if (!grown)
            return NULL;
        network->heap = grown;
        network->capacity = capacity;
    }
    return malloc(sizeof(struct datagram) + size);
}

static void push(struct network *network, struct datagram *datagram)
{
    size_t at = network->count++;

    for (; at > 0 && arrives_before(datagram, network->heap[(at - 1) / 2]); at = (at - 1) / 2)
        network->heap[at] = network->heap[(at - 1) / 2];
    network->heap[at] = datagram;
    network->held_bytes += sizeof *datagram + datagram->size;
}

void network_send(struct network *network, struct network_port *port, enum direction direction,
                  const uint8_t *bytes, size_t size, int64_t now)
{
    struct arrival arrivals[2];
    size_t count = route_carry(&port->routes[direction], size, now, arrivals);

    for (const struct arrival *arrival = arrivals; arrival < arrivals + count; arrival++) {
        struct datagram *datagram = allocate(network, size);

        if (!datagram) {
            network->counts[direction].overflowed++;
            return;
        }
        *datagram =
            (struct datagram){arrival->time, network->next_serial++, port->user, direction, size};
        memcpy(datagram->bytes, bytes, size);
        if (arrival->is_corrupt)
            datagram->bytes[arrival->flipped_bit / 8] ^= (uint8_t)(1U << arrival->flipped_bit % 8);
        push(network, datagram);
    }
}

int64_t network_deadline(const struct network *network)
{
    return network->count ? network->heap[0]->arrival : NEVER;
}

struct datagram *network_take(struct network *network, int64_t now)
{
    if (network->count == 0 || network->heap[0]->arrival > now)
        return NULL;

    struct datagram **heap = network->heap;
    struct datagram *first = heap[0];
    struct datagram *last = heap[--network->count];
    size_t at = 0;

    for (size_t child = 1; child < network->count; at = child, child = 2 * at + 1) {
        if (child + 1 < network->count && arrives_before(heap[child + 1], heap[child]))
            child++;
        if (!arrives_before(heap[child], last))
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    network->held_bytes -= sizeof *first + first->size;
    return first;
}

void network_free(struct network *network)
{
    while (network->count > 0)
        free(network->heap[--network->count]);
    free(network->heap);
    network->heap = NULL;
}
