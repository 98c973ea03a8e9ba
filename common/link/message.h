/* Protobuf messages without the heap, and the codec's settings as a message. */
#ifndef LINK_MESSAGE_H
#define LINK_MESSAGE_H

#include "link.pb-c.h"
#include "link/packet.h"

#define GAIN_UNIT  10000 /* a report's gain of 1 */
#define AHEAD_UNIT 1000  /* a report's lead or span of one frame */

#define FRAME_LIMIT (UINT64_C(1) << 53) /* any JSON reader holds a frame below this exactly */

typedef Ntcq__Wire__Settings wire_settings;
typedef Ntcq__Wire__Hello wire_hello;
typedef Ntcq__Wire__Welcome wire_welcome;
typedef Ntcq__Wire__Report wire_report;
typedef Ntcq__Wire__Status wire_status;
typedef Ntcq__Wire__Ack wire_ack;

/* Holds one unpacked message. It is ample for any honest one, and bounds what others can cost. */
struct arena {
    size_t used;
    _Alignas(max_align_t) uint8_t bytes[8192];
};

/* NULL if the bytes are not such a message. It lasts until the arena is used again. */
void *message_unpack(const ProtobufCMessageDescriptor *type, const uint8_t *bytes, size_t size,
                     struct arena *arena);

/* The message must fit in MAX_PAYLOAD bytes. */
void message_pack(const ProtobufCMessage *message, struct buffer *payload);

/* Codes the targets into `bits`, and fills in the report's fields that describe those. False, with
 * nothing changed, if they are skipped. */
bool report_encode(ntcq_encoder *encoder, struct forecasts targets, uint8_t *bits,
                   wire_report *report, struct ntcq_outcome *outcome);

/* Whether it is there, and its numbers could be an honest UE's. */
bool report_is_sane(const struct ntcq_settings *settings, const wire_report *report);

enum report_result { REPORT_DECODED, REPORT_LACKS_BASE, REPORT_MISMATCHED };

/* Decodes a sane report on top of `base`, which may be the decoder itself or NULL. It counts as
 * decoded only if the state is then the UE's. */
enum report_result report_decode(ntcq_decoder *decoder, const ntcq_decoder *base,
                                 const wire_report *report, size_t *bit_count);

static inline double report_gain(const wire_report *report)
{
    return (double)report->gain / GAIN_UNIT;
}

/* Of a report that this decoder has just decoded. */
struct forecasts report_forecasts(const wire_report *report, const ntcq_decoder *decoder);

static inline bool report_is_extended(const wire_report *report)
{
    return report->has_time_ns || report->has_budget || report->has_span || report->has_pace_ns ||
           report->has_quality;
}

wire_settings settings_to_wire(const struct ntcq_settings *settings);

/* NULL, or why such reports cannot be decoded here. `covariance` is the matrix that this end has
 * for them, if any. It is used only if the other end uses one. */
const char *settings_from_wire(const wire_settings *message, const ntcq_covariance *covariance,
                               struct ntcq_settings *settings);

#endif
