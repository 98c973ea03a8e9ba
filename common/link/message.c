/* Packs and unpacks protobuf messages. */
#include "link/message.h"

#include <float.h>
#include <math.h>

_Static_assert((int)NTCQ__WIRE__SETTINGS__MODE__ADAPTIVE == (int)NTCQ_MODE_ADAPTIVE &&
                   (int)NTCQ__WIRE__SETTINGS__START__TAILBITING == (int)NTCQ_START_TAILBITING,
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

bool report_encode(ntcq_encoder *encoder, struct forecasts targets, uint8_t *bits,
                   wire_report *report, struct ntcq_outcome *outcome)
{
    const size_t size = shape_weights(shape_of(&ntcq_encoder_mirror(encoder)->settings));

    if (ntcq_encode_sized(encoder, targets.beams, targets.count * size, bits, SIZE_MAX, outcome) !=
        NTCQ_OK)
        return false;
    report->bits = (ProtobufCBinaryData){(outcome->bit_count + 7) / 8, bits};
    report->norm = (float)fmin(outcome->norm, FLT_MAX);
    report->gain = (uint32_t)lround(GAIN_UNIT * outcome->gain);
    report->fingerprint = ntcq_decoder_fingerprint(ntcq_encoder_mirror(encoder));
    return true;
}

static bool is_within(size_t budget, struct budget_range range)
{
    return budget > 0 && budget >= range.least && budget <= range.most;
}

bool report_is_sane(const struct ntcq_settings *settings, const wire_report *report)
{
    return report && report->frame < FRAME_LIMIT && report->step <= report->frame &&
           isfinite(report->norm) && report->norm >= 0 && report->gain <= GAIN_UNIT &&
           (!report->has_budget || is_within(report->budget, link_budget_range(settings)));
}

static bool is_padded_with_zeros(ProtobufCBinaryData bits, size_t bit_count)
{
    return bits.len == (bit_count + 7) / 8 &&
           (uint8_t)(bits.data[bits.len - 1] << ((bit_count - 1) % 8 + 1)) == 0;
}

enum report_result report_decode(ntcq_decoder *decoder, const ntcq_decoder *base,
                                 const wire_report *report, size_t *bit_count)
{
    if (base)
        ntcq_decoder_copy(decoder, base);
    else
        ntcq_decoder_reset(decoder);
    if (decoder->report_budget)
        ntcq_decoder_set_budget(
            decoder, report->has_budget ? report->budget : (unsigned)budget_of(&decoder->settings));

    const enum ntcq_status status =
        ntcq_decode(decoder, report->bits.data, 8 * report->bits.len, bit_count);
    if (status == NTCQ_NO_STATE && report->step != 0)
        return REPORT_LACKS_BASE;
    return status == NTCQ_OK && is_padded_with_zeros(report->bits, *bit_count) &&
                   ntcq_decoder_fingerprint(decoder) == report->fingerprint
               ? REPORT_DECODED
               : REPORT_MISMATCHED;
}

struct forecasts report_forecasts(const wire_report *report, const ntcq_decoder *decoder)
{
    return (struct forecasts){ntcq_decoder_beam(decoder), ntcq_decoder_forecast_count(decoder),
                              report->has_ahead ? (double)report->ahead / AHEAD_UNIT : NAN,
                              (double)report->span / AHEAD_UNIT};
}

/* A field at its default is left out. */
static void set_optional(protobuf_c_boolean *is_set, uint32_t *field, unsigned value)
{
    *is_set = value != *field;
    *field = value;
}

wire_settings settings_to_wire(const struct ntcq_settings *settings)
{
    wire_settings message = NTCQ__WIRE__SETTINGS__INIT;

    message.antennas = settings->antenna_count;
    message.bits = settings->bits;
    message.mode = (Ntcq__Wire__Settings__Mode)settings->mode;
    message.start = (Ntcq__Wire__Settings__Start)settings->start;
    message.eta = settings->eta;
    set_optional(&message.has_subbands, &message.subbands, settings->subband_count);
    set_optional(&message.has_states, &message.states, settings->state_count);
    set_optional(&message.has_refresh_bits, &message.refresh_bits, settings->refresh_bits);
    set_optional(&message.has_weight_bits, &message.weight_bits, settings->weight_bits);
    set_optional(&message.has_phase_bits, &message.phase_bits, settings->phase_bits);
    set_optional(&message.has_budget, &message.budget, settings->budget);
    set_optional(&message.has_rows, &message.rows, settings->row_count);
    set_optional(&message.has_polarizations, &message.polarizations, settings->polarization_count);
    set_optional(&message.has_layers, &message.layers, (unsigned)shape_of(settings).layer_count);
    set_optional(&message.has_forecasts, &message.forecasts, most_forecasts(settings));
    message.has_prior = settings->prior != NTCQ_PRIOR_NONE;
    message.prior = (Ntcq__Wire__Settings__Prior)settings->prior;
    message.has_fft_order = message.fft_order = settings->fft_order != 0;
    message.has_covariance = settings->covariance != NULL;
    message.covariance = settings->covariance ? ntcq_covariance_digest(settings->covariance) : 0;
    return message;
}

const char *settings_from_wire(const wire_settings *message, const ntcq_covariance *covariance,
                               struct ntcq_settings *settings)
{
    *settings = ntcq_default_settings(message->antennas);
    settings->subband_count = message->subbands;
    settings->layer_count = message->layers;
    settings->forecast_count = message->forecasts;
    settings->prior = (enum ntcq_prior)message->prior;
    settings->fft_order = message->fft_order != 0;
    settings->bits = message->bits;
    settings->mode = (enum ntcq_mode)message->mode;
    settings->start = (enum ntcq_start)message->start;
    settings->eta = message->eta;
    settings->state_count = message->states;
    settings->budget = message->budget;
    settings->row_count = message->rows;
    settings->polarization_count = message->polarizations;
    settings->refresh_bits = message->refresh_bits;
    settings->weight_bits = message->weight_bits;
    settings->phase_bits = message->phase_bits;
    settings->covariance = message->has_covariance ? covariance : NULL;

    if (message->base.n_unknown_fields > 0)
        return "they include one that only a newer version of ntcq knows";
    if (message->has_covariance && !covariance)
        return "the encoder has a covariance matrix or mixture and the decoder has none; "
               "give both the same --covariance";
    if (message->has_covariance && message->covariance != ntcq_covariance_digest(covariance))
        return "the two ends' covariance matrices or mixtures differ; give both the same "
               "--covariance";
    return ntcq_check_settings(settings);
}
