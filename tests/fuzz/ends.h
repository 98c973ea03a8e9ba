/* A base station and an honest UE, joined directly, for fuzzers to disturb. */
#ifndef TESTS_FUZZ_ENDS_H
#define ANTENNAS 4
#define TESTS_FUZZ_ENDS_H

#include "link/bs.h"
#include "link/packet.h"
#include "link/ue.h"
#include "sim/channel.h"

#define HONEST_ID 0
#define OTHER_ID  1 /* has a key, but no UE */

struct ends {
    int64_t now;
    struct link_bs *bs;
    struct link_ue *ue;
    struct channel channel;
    struct buffer up, down; /* the last datagram each way, whoever it was for */
    uint64_t answer_count;  /* datagrams that the base station sent */
    uint64_t honest_beams, other_beams;
    uint64_t other_serial, other_next_frame;
};

struct link_key ends_key(uint32_t id);

/* The UE has sent its hello, which has not arrived yet. */
void ends_open(struct ends *ends, bool is_lossless);
void ends_close(struct ends *ends);

enum link_verdict ends_to_bs(struct ends *ends, const uint8_t *bytes, size_t size);

/* Gives the UE a frame if it is ready. */
void ends_submit(struct ends *ends);

/* Passes the UE's last datagram up, and any answer down. */
void ends_exchange(struct ends *ends);

#endif
