/* The framing of datagrams, and the encrypted session that carries all but the first two. */
#ifndef LINK_PACKET_H
#define LINK_PACKET_H

#include "link/link.h"
#include "link/noise.h"

enum packet_type { PACKET_HELLO = 1, PACKET_WELCOME, PACKET_REPORT, PACKET_STATUS, PACKET_ACK };

#define GREETING_HEADER_SIZE 6 /* type, version, UE id (4) */
#define GREETING_OVERHEAD    (GREETING_HEADER_SIZE + NOISE_HANDSHAKE_OVERHEAD)
#define DATA_HEADER_SIZE     8 /* type, session index (3), counter (4) */
#define DATA_OVERHEAD        (DATA_HEADER_SIZE + NOISE_TAG_SIZE)
#define MAX_PAYLOAD          (LINK_MAX_DATAGRAM - DATA_OVERHEAD)
#define SESSION_INDEX_LIMIT  (1U << 24)

/* A datagram, or the plain text inside one. */
struct buffer {
    size_t size;
    uint8_t bytes[LINK_MAX_DATAGRAM];
};

/* A hello or a welcome has `version` and `id`; other packets have `session` and `counter`. */
struct packet_header {
    enum packet_type type;
    unsigned version;
    uint32_t id;
    uint32_t session;
    uint32_t counter;
};

struct session {
    bool is_open;
    uint32_t index;
    struct noise_keys keys;
    uint32_t send_counter;   /* of the next packet */
    uint32_t newest_counter; /* of the packets received */
    uint64_t seen;           /* bit n: newest_counter - n has been received */
};

enum session_verdict { SESSION_NEWEST, SESSION_LATE, SESSION_REPLAYED, SESSION_FORGED };

/* Fails on an unknown type, or a length that the type cannot have. */
bool packet_read_header(const uint8_t *bytes, size_t size, struct packet_header *header);

/* Begins a handshake whose prologue binds the version and the UE's id. */
void greeting_begin(struct noise_handshake *handshake, const struct link_key *key,
                    unsigned version);

/* Writes the header for a payload of this size, and returns where the Noise message goes. */
uint8_t *greeting_frame(struct buffer *datagram, enum packet_type type, unsigned version,
                        uint32_t id, size_t payload_size);

/* Fails once the counter is used up. The payload is at most MAX_PAYLOAD bytes. */
bool session_seal(struct session *session, enum packet_type type, const struct buffer *payload,
                  struct buffer *datagram);

/* Authenticates and decrypts a datagram whose header has been read. Only the verdicts NEWEST and
 * LATE change the session. */
enum session_verdict session_open(struct session *session, const struct packet_header *header,
                                  const uint8_t *bytes, size_t size, struct buffer *payload);

void session_wipe(struct session *session);

#endif
