/* Frames, seals and opens datagrams. Numbers in headers are big-endian. */
#include "link/packet.h"

#include <sodium.h>

#define REPLAY_WINDOW 64

static uint32_t get_number(const uint8_t *bytes, size_t size)
{
    uint32_t number = 0;

    for (size_t i = 0; i < size; i++)
        number = number << 8 | bytes[i];
    return number;
}

static void put_number(uint8_t *bytes, size_t size, uint32_t number)
{
    for (; size > 0; number >>= 8)
        bytes[--size] = (uint8_t)number;
}

bool packet_read_header(const uint8_t *bytes, size_t size, struct packet_header *header)
{
    if (size < DATA_OVERHEAD || size > LINK_MAX_DATAGRAM)
        return false;

    *header = (struct packet_header){.type = bytes[0]};
    switch (bytes[0]) {
    case PACKET_HELLO:
    case PACKET_WELCOME:
        header->version = bytes[1];
        header->id = get_number(bytes + 2, 4);
        return size >= GREETING_OVERHEAD;
    case PACKET_REPORT:
    case PACKET_STATUS:
    case PACKET_ACK:
        header->session = get_number(bytes + 1, 3);
        header->counter = get_number(bytes + 4, 4);
        return true;
    default:
        return false;
    }
}

void greeting_begin(struct noise_handshake *handshake, const struct link_key *key, unsigned version)
{
    uint8_t prologue[9] = {'n', 't', 'c', 'q', (uint8_t)version};

    put_number(prologue + 5, 4, key->id);
    noise_begin(handshake, key->secret, prologue, sizeof prologue);
}

uint8_t *greeting_frame(struct buffer *datagram, enum packet_type type, unsigned version,
                        uint32_t id, size_t payload_size)
{
    datagram->size = GREETING_OVERHEAD + payload_size;
    datagram->bytes[0] = (uint8_t)type;
    datagram->bytes[1] = (uint8_t)version;
    put_number(datagram->bytes + 2, 4, id);
    return datagram->bytes + GREETING_HEADER_SIZE;
}

bool session_seal(struct session *session, enum packet_type type, const struct buffer *payload,
                  struct buffer *datagram)
{
    if (session->send_counter == UINT32_MAX)
        return false;

    datagram->size = DATA_OVERHEAD + payload->size;
    datagram->bytes[0] = (uint8_t)type;
    put_number(datagram->bytes + 1, 3, session->index);
    put_number(datagram->bytes + 4, 4, session->send_counter);
    noise_encrypt(session->keys.send, session->send_counter++, datagram->bytes, DATA_HEADER_SIZE,
                  payload->bytes, payload->size, datagram->bytes + DATA_HEADER_SIZE);
    return true;
}

static enum session_verdict note_counter(struct session *session, uint32_t counter)
{
    if (!session->seen || counter > session->newest_counter) {
        uint32_t advance = counter - session->newest_counter;

        session->seen = (advance < REPLAY_WINDOW ? session->seen << advance : 0) | 1;
        session->newest_counter = counter;
        return SESSION_NEWEST;
    }

    uint32_t age = session->newest_counter - counter;
    if (age >= REPLAY_WINDOW || (session->seen >> age & 1))
        return SESSION_REPLAYED;
    session->seen |= UINT64_C(1) << age;
    return SESSION_LATE;
}

enum session_verdict session_open(struct session *session, const struct packet_header *header,
                                  const uint8_t *bytes, size_t size, struct buffer *payload)
{
    payload->size = size - DATA_OVERHEAD;
    if (!noise_decrypt(session->keys.receive, header->counter, bytes, DATA_HEADER_SIZE,
                       bytes + DATA_HEADER_SIZE, payload->size, payload->bytes))
        return SESSION_FORGED;
    return note_counter(session, header->counter);
}

void session_wipe(struct session *session)
{
    sodium_memzero(session, sizeof *session);
}
