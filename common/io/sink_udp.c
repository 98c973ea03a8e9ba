/* Beams as they happen: one protobuf message in each datagram, and only ever the newest. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "beam.pb-c.h"
#include "io/sink.h"
#include "runtime/address.h"
#include "runtime/log.h"

#define MAX_MESSAGE 65507 /* bytes that UDP can carry */
#define MAX_WEIGHTS 8000  /* that fit in those */

struct udp_sink {
    struct sink sink;
    const char *name;
    union address address;
    int fd;
    uint64_t unsent_count;
    float re[MAX_WEIGHTS], im[MAX_WEIGHTS];
    uint8_t packed[MAX_MESSAGE];
};

/* A consumer that is slow or gone is no reason to hold up the link. */
static void write_beam(struct sink *sink, const struct sink_beam *beam, struct error *error)
{
    struct udp_sink *self = (struct udp_sink *)sink;
    Ntcq__Wire__Beam message = NTCQ__WIRE__BEAM__INIT;

    if (beam->is_outdated)
        return;
    if (beam->run.antenna_count > MAX_WEIGHTS) {
        fail(error, "%s: a beam is too long for a datagram", self->name);
        return;
    }

    for (size_t i = 0; i < beam->run.antenna_count; i++) {
        self->re[i] = crealf(beam->weights[i]);
        self->im[i] = cimagf(beam->weights[i]);
    }
    message.ue = beam->run.ue;
    message.frame = beam->frame;
    message.norm = beam->norm;
    message.n_re = message.n_im = beam->run.antenna_count;
    message.re = self->re;
    message.im = self->im;

    size_t size = ntcq__wire__beam__pack(&message, self->packed);
    ssize_t sent =
        sendto(self->fd, self->packed, size, 0, &self->address.any, address_size(&self->address));
    if (sent < 0 && self->unsent_count++ == 0)
        log_warning("%s: cannot send a beam: %s", self->name, strerror(errno));
}

static void close_sink(struct sink *sink, struct error *error)
{
    struct udp_sink *self = (struct udp_sink *)sink;

    (void)error;
    if (self->unsent_count > 0)
        log_warning("%s: %" PRIu64 " beams could not be sent", self->name, self->unsent_count);
    close(self->fd);
    free(self);
}

struct sink *sink_open_udp(const char *name, struct error *error)
{
    static const struct sink_methods methods = {.write = write_beam, .close = close_sink};
    struct address_list list;

    if (!address_resolve(name + strlen("udp://"), ADDRESS_TO_SEND_TO, &list, error))
        return NULL;

    struct udp_sink *self = calloc(1, sizeof *self);
    int type = SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC;
    int fd = self ? socket(list.addresses[0].any.sa_family, type, 0) : -1;
    if (fd < 0) {
        fail(error, "%s: cannot open a socket: %s", name, strerror(errno));
        free(self);
        return NULL;
    }
    self->sink.methods = &methods;
    self->name = name;
    self->address = list.addresses[0];
    self->fd = fd;
    return &self->sink;
}
