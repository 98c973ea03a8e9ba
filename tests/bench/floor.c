/* The floor for a base station's CPU time: it receives, decrypts and acknowledges, and no more.
 *
 * Usage: bench_floor PORT KEY_FILE. It takes and sends datagrams in batches, and acknowledges no
 * more often than ntcq-bs does. It trusts its users, and waits for nothing but datagrams.
 */
#include <sodium.h>

#include "cli/key_file.h"
#include "link/message.h"
#include "link/round_trip.h"
#include "loopback.h"
#include "runtime/clock.h"
#include "runtime/outbox.h"

#define BATCH      64
#define ACK_PERIOD (ACK_DELAY + 5 * MILLISECOND)

struct peer {
    struct session session;
    int64_t acked_at;
};

struct floor {
    struct key_list keys; /* whose ids count up by one */
    struct peer peers[LINK_MAX_USERS];
    struct outbox outbox;
};

static void welcome(struct floor *floor, const struct packet_header *header,
                    const struct buffer *hello, const union address *from)
{
    const uint32_t index = header->id - floor->keys.keys[0].id;
    struct session *session = &floor->peers[index].session;
    wire_welcome message = NTCQ__WIRE__WELCOME__INIT;
    struct noise_handshake handshake;
    struct buffer payload;
    struct buffer datagram;

    if (session->is_open)
        return;
    greeting_begin(&handshake, &floor->keys.keys[index], LINK_VERSION);
    session->is_open = noise_read_first(&handshake, hello->bytes + GREETING_HEADER_SIZE,
                                        hello->size - GREETING_OVERHEAD, payload.bytes);
    message.has_session = true;
    message.session = session->index = index;
    message_pack(&message.base, &payload);
    noise_write_second(
        &handshake, payload.bytes, payload.size,
        greeting_frame(&datagram, PACKET_WELCOME, LINK_VERSION, header->id, payload.size),
        &session->keys);
    outbox_add(&floor->outbox, datagram.bytes, datagram.size, &(struct udp_route){.remote = *from});
}

/* A report begins with its frame, as a varint after one byte of tag. */
static uint64_t frame_of(const struct buffer *payload)
{
    uint64_t frame = 0;

    for (unsigned i = 1, more = 1; more; more = payload->bytes[i++] >> 7)
        frame |= (uint64_t)(payload->bytes[i] & 0x7f) << 7 * (i - 1);
    return frame;
}

static void acknowledge(struct floor *floor, const struct packet_header *header,
                        const struct buffer *packet, const union address *from, int64_t now)
{
    struct peer *peer = &floor->peers[header->session];
    wire_ack ack = NTCQ__WIRE__ACK__INIT;
    struct buffer payload;
    struct buffer datagram;

    if (session_open(&peer->session, header, packet->bytes, packet->size, &payload) !=
        SESSION_NEWEST)
        return;
    ack.has_latest = header->type == PACKET_REPORT;
    if (ack.has_latest && now - peer->acked_at < ACK_PERIOD)
        return;

    peer->acked_at = now;
    ack.counter = header->counter;
    ack.latest = ack.has_latest ? frame_of(&payload) : 0;
    ack.has_closed = ack.closed = !ack.has_latest && payload.size > 0;
    message_pack(&ack.base, &payload);
    session_seal(&peer->session, PACKET_ACK, &payload, &datagram);
    outbox_add(&floor->outbox, datagram.bytes, datagram.size, &(struct udp_route){.remote = *from});
}

int main(int argc, char **argv)
{
    static struct floor floor;
    static struct buffer packets[BATCH];
    static union address senders[BATCH];
    struct mmsghdr messages[BATCH];
    struct iovec rooms[BATCH];
    struct error error = {0};

    if (argc != 3 || sodium_init() < 0 || !key_file_read(&floor.keys, argv[2], &error))
        return 2;
    for (size_t i = 0; i < BATCH; i++) {
        rooms[i] = (struct iovec){packets[i].bytes, sizeof packets[i].bytes};
        messages[i].msg_hdr = (struct msghdr){&senders[i], sizeof senders[i], &rooms[i], 1};
    }

    const int fd = loopback_listen(argv[1]);
    for (int count; (count = recvmmsg(fd, messages, BATCH, MSG_WAITFORONE, NULL)) > 0;) {
        const int64_t now = clock_now();
        struct packet_header header;

        for (int i = 0; i < count; i++) {
            packets[i].size = messages[i].msg_len;
            if (!packet_read_header(packets[i].bytes, packets[i].size, &header))
                continue;
            if (header.type == PACKET_HELLO)
                welcome(&floor, &header, &packets[i], &senders[i]);
            else
                acknowledge(&floor, &header, &packets[i], &senders[i], now);
        }
        outbox_send(&floor.outbox, fd);
    }
    return 1;
}
