/* One run's chain of reports at the base station: which can be decoded, and what to ask for. */
#ifndef LINK_RECEIVER_H
#define LINK_RECEIVER_H

#include "link/assembly.h"
#include "link/bs.h"
#include "link/kept_state.h"
#include "link/message.h"

/* The UE chains on a state that it was told of a round trip ago, and late packets may have moved
 * the newest state on since. One more than the 8 that are kept decodes the next report. Large
 * states are fewer, down to 2, and the one named in the last gap is then held back. */
#define RECEIVER_STATES 9
#define RECEIVER_BYTES  (250 << 10)

#define FRAME_LIMIT (UINT64_C(1) << 53) /* any JSON reader holds a frame below this exactly */

struct receiver {
    struct link_run run;
    bool has_gap;     /* the last new report could not be decoded */
    bool needs_fresh; /* and no state here is any use */
    unsigned state_count;
    uint64_t next_frame;
    struct kept_state states[RECEIVER_STATES];
    uint64_t held_through;     /* as frames_through, of the state that is held back */
    struct assembly *assembly; /* NULL if its reports are too short to be split */
};

enum receiver_result {
    RECEIVER_OK,
    RECEIVER_NO_ROOM,
    RECEIVER_JOINED, /* as OK, for the piece that completes a split report */
    RECEIVER_GAP,
    RECEIVER_MISMATCH,
};

size_t receiver_state_count(const struct ntcq_settings *settings);

/* States take memory only while the run is active. What is known of its frames stays. */
bool receiver_wake(struct receiver *receiver);
void receiver_sleep(struct receiver *receiver);

/* Decodes what it can of a Report message and its repeats, and passes each new beam on. */
enum receiver_result receiver_take(struct receiver *receiver, const struct buffer *payload,
                                   const struct link_bs_config *config);

#endif
