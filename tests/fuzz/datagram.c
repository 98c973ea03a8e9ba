/* Fuzzes the packet path before decryption: bytes from someone who has no key, at both ends and at
 * each stage of a session. None may be accepted or answered, and the link must go on. */
#include <string.h>

#include "ends.h"
#include "fuzz.h"

static bool is_copy(const struct buffer *genuine, const uint8_t *bytes, size_t size)
{
    return size == genuine->size && memcmp(bytes, genuine->bytes, size) == 0;
}

/* The piece is sent as it is, or laid over a genuine datagram so that its header is a real one. */
static void attack(struct ends *ends, struct input *input)
{
    const unsigned how = take_byte(input);
    const struct buffer *genuine = how & 1 ? &ends->up : &ends->down;
    const size_t offset = how & 2 ? take_byte(input) : 0;
    const struct input piece = take_piece(input, 2 * LINK_MAX_DATAGRAM);
    size_t size = how & 4 ? genuine->size : offset + piece.left;
    uint8_t *bytes = calloc(size ? size : 1, 1); /* exact, so that a read past the end shows */

    require(bytes != NULL);
    if (how & 2)
        memcpy(bytes, genuine->bytes, size < genuine->size ? size : genuine->size);
    for (size_t i = 0; i < piece.left && offset + i < size; i++)
        bytes[offset + i] ^= piece.next[i];

    if (!is_copy(&ends->up, bytes, size) && !is_copy(&ends->down, bytes, size)) {
        uint64_t answers = ends->answer_count;

        require(ends_to_bs(ends, bytes, size) != LINK_ACCEPTED && ends->answer_count == answers);
        require(!link_ue_receive(ends->ue, bytes, size, ends->now));
    }
    free(bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    struct ends ends;

    ends_open(&ends, false);
    for (unsigned round = 0; round < 4 || (input.left > 0 && round < 16); round++) {
        if (round >= 2)
            ends_submit(&ends);
        attack(&ends, &input);
        ends_exchange(&ends);
    }
    require(ends.honest_beams == link_ue_counts(ends.ue)->frames && ends.other_beams == 0);
    ends_close(&ends);
    return 0;
}
