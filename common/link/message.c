/* Packs and unpacks protobuf messages. */
#include "link/message.h"

_Static_assert((int)NTCQ__WIRE__SETTINGS__MODE__DIFFERENTIAL == (int)NTCQ_MODE_DIFFERENTIAL &&
                   (int)NTCQ__WIRE__SETTINGS__START__ZERO == (int)NTCQ_START_ZERO,
               "the schema numbers its enums as ntcq.h does");

static void *arena_take(void *context, size_t size)
{
    struct arena *arena = context;
    uint8_t *block = arena->bytes + arena->used;

    if (size > sizeof arena->bytes - arena->used)
        return NULL;
    arena->used += (size + _Alignof(max_align_t) - 1) & ~(_Alignof(max_align_t) - 1);
    return block;
}

static void arena_keep(void *context, void *block)
{
    (void)context, (void)block;
}

void *message_unpack(const ProtobufCMessageDescriptor *type, const uint8_t *bytes, size_t size,
                     struct arena *arena)
{
    ProtobufCAllocator allocator = {arena_take, arena_keep, arena};

    arena->used = 0;
    return protobuf_c_message_unpack(type, &allocator, size, bytes);
}

void message_pack(const ProtobufCMessage *message, struct buffer *payload)
{
    payload->size = protobuf_c_message_pack(message, payload->bytes);
}

wire_settings settings_to_wire(const struct ntcq_settings *settings)
{
    wire_settings message = NTCQ__WIRE__SETTINGS__INIT;

    message.antennas = settings->antenna_count;
    message.bits = settings->bits;
    message.mode = (Ntcq__Wire__Settings__Mode)settings->mode;
    message.start = (Ntcq__Wire__Settings__Start)settings->start;
    message.eta = settings->eta;
    return message;
}

const char *settings_from_wire(const wire_settings *message, struct ntcq_settings *settings)
{
    *settings = ntcq_default_settings(message->antennas);
    settings->bits = message->bits;
    settings->mode = (enum ntcq_mode)message->mode;
    settings->start = (enum ntcq_start)message->start;
    settings->eta = message->eta;
    if (message->base.n_unknown_fields > 0)
        return "they include one that only a newer version of ntcq knows";
    return ntcq_check_settings(settings);
}
