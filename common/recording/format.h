/* The framing of a recording's messages. See docs/spec/recording.md. */
#ifndef RECORDING_FORMAT_H
#define RECORDING_FORMAT_H

#include <sodium.h>

#include "link/link.h"
#include "recording.pb-c.h"

#define RECORDING_MAGIC      "ntcq-run"
#define RECORDING_MAGIC_SIZE (sizeof RECORDING_MAGIC - 1)
#define RECORDING_VERSION    1

#define LENGTH_SIZE     4 /* three bytes, and one that makes the sum of all 255 */
#define CHECKSUM_SIZE   4
#define LONGEST_MESSAGE (LINK_MAX_REPORT + 256)
#define LONGEST_FRAMED  (LENGTH_SIZE + LONGEST_MESSAGE + CHECKSUM_SIZE)

#define EVENT(name) NTCQ__WIRE__ENTRY__EVENT_##name

typedef Ntcq__Wire__Preamble wire_preamble;
typedef Ntcq__Wire__Start wire_start;
typedef Ntcq__Wire__Decoded wire_decoded;
typedef Ntcq__Wire__End wire_end;
typedef Ntcq__Wire__Tick wire_tick;
typedef Ntcq__Wire__Round wire_round;
typedef Ntcq__Wire__Entry wire_entry;

/* Adds the length and the checksum to a message that lies LENGTH_SIZE bytes into `framed`. Returns
 * the size of all three. */
static inline size_t frame_message(uint8_t *framed, size_t size)
{
    uint8_t digest[crypto_generichash_BYTES_MIN];

    for (size_t i = 0; i < 3; i++)
        framed[i] = (uint8_t)(size >> (16 - 8 * i));
    framed[3] = (uint8_t)(255 - framed[0] - framed[1] - framed[2]);
    crypto_generichash(digest, sizeof digest, framed + LENGTH_SIZE, size, NULL, 0);
    for (size_t i = 0; i < CHECKSUM_SIZE; i++)
        framed[LENGTH_SIZE + size + i] = digest[i];
    return LENGTH_SIZE + size + CHECKSUM_SIZE;
}

#endif
