/* Packs reports into bits and back: [chained] [weight turn] [start] symbols, top bit first. */
#include "report.h"

#include "adaptive/model.h"
#include "code.h"

#define TAIL_LENGTH 8 /* symbols that settle the state of any trellis */

/* Both keep the `held` newest bits of the stream at the bottom of `window`. */
struct bit_writer {
    uint8_t *next;
    uint64_t window;
    unsigned held;
};

struct bit_reader {
    const uint8_t *next;
    uint64_t window;
    unsigned held;
};

static inline void put_bits(struct bit_writer *writer, uint64_t value, unsigned width)
{
    writer->window = writer->window << width | value;
    for (writer->held += width; writer->held >= 8; writer->held -= 8)
        *writer->next++ = (uint8_t)(writer->window >> (writer->held - 8));
}

static inline unsigned get_bits(struct bit_reader *reader, unsigned width)
{
    for (; reader->held < width; reader->held += 8)
        reader->window = reader->window << 8 | *reader->next++;
    reader->held -= width;
    return (unsigned)(reader->window >> reader->held) & ((1U << width) - 1);
}

static unsigned flag_bits(const struct ntcq_settings *settings)
{
    return settings->mode == NTCQ_MODE_DIFFERENTIAL ? 1 : 0;
}

static unsigned start_bits(const struct ntcq_settings *settings)
{
    return settings->start == NTCQ_START_FREE ? (unsigned)__builtin_ctz(settings->state_count) : 0;
}

/* The symbols before this one are not sent. */
static size_t first_symbol(const struct ntcq_settings *settings)
{
    return settings->start == NTCQ_START_PINNED ? 1 : 0;
}

unsigned report_symbol_bits(const struct ntcq_settings *settings, bool chained)
{
    return chained || !settings->refresh_bits ? settings->bits : settings->refresh_bits;
}

size_t report_bit_count(const struct ntcq_settings *settings, bool chained)
{
    return flag_bits(settings) + (chained ? settings->weight_bits + settings->phase_bits : 0) +
           start_bits(settings) +
           report_symbol_bits(settings, chained) *
               (settings->antenna_count - first_symbol(settings));
}

size_t ntcq_max_report_bytes(const struct ntcq_settings *settings)
{
    if (settings->mode == NTCQ_MODE_ADAPTIVE)
        return (layout_of(settings).budget + 7) / 8;

    size_t standalone = report_bit_count(settings, false);
    size_t chained = report_bit_count(settings, flag_bits(settings) != 0);

    return (settings->subband_count * (standalone > chained ? standalone : chained) + 7) / 8;
}

void report_pack(const struct ntcq_settings *settings, const struct report *report, uint8_t *bytes,
                 size_t position)
{
    struct bit_writer writer = {.next = bytes + position / 8, .held = position % 8};
    const uint8_t *symbols = report->path.symbols;
    const size_t count = settings->antenna_count;
    const unsigned width = report->path.bits;
    size_t i = first_symbol(settings);

    writer.window = writer.held ? (uint64_t)*writer.next >> (8 - writer.held) : 0;
    put_bits(&writer, report->chained, flag_bits(settings));
    if (report->chained) {
        put_bits(&writer, report->weight, settings->weight_bits);
        put_bits(&writer, report->turn, settings->phase_bits);
    }
    if (start_bits(settings))
        put_bits(&writer, report->path.start, start_bits(settings));

    /* Eight symbols are a whole number of bytes, which keeps the writer's branches regular. */
    for (; i + 8 <= count; i += 8) {
        uint64_t group = 0;
        for (size_t k = 0; k < 8; k++)
            group = group << width | symbols[i + k];
        put_bits(&writer, group, 8 * width);
    }
    for (; i < count; i++)
        put_bits(&writer, symbols[i], width);
    put_bits(&writer, 0, (8 - writer.held) % 8);
}

/* Where a path ends, which its last inputs alone decide. A very short path goes round again. */
static unsigned tail_state(const struct path *path, size_t count, unsigned state_count)
{
    const unsigned shift =
        state_count == STATE_COUNT ? code_for(path->bits)->input_bits : path->bits;
    unsigned state = 0;

    for (size_t i = TAIL_LENGTH * (count - 1); i < TAIL_LENGTH * count; i++)
        state = (state << shift | (path->symbols[i % count] & ((1U << shift) - 1))) % state_count;
    return state;
}

bool report_is_chained(const struct ntcq_settings *settings, const uint8_t *bytes, size_t position)
{
    return flag_bits(settings) && bytes[position / 8] >> (7 - position % 8) & 1;
}

void report_unpack(const struct ntcq_settings *settings, const uint8_t *bytes, size_t position,
                   struct report *report)
{
    struct bit_reader reader = {.next = bytes + position / 8};

    get_bits(&reader, position % 8);
    report->chained = get_bits(&reader, flag_bits(settings));
    report->weight = get_bits(&reader, report->chained ? settings->weight_bits : 0);
    report->turn = get_bits(&reader, report->chained ? settings->phase_bits : 0);

    struct path *path = &report->path;
    path->bits = report_symbol_bits(settings, report->chained);
    path->start = get_bits(&reader, start_bits(settings));
    path->symbols[0] = PINNED_SYMBOL;
    for (size_t i = first_symbol(settings); i < settings->antenna_count; i++)
        path->symbols[i] = (uint8_t)get_bits(&reader, path->bits);
    if (settings->start == NTCQ_START_TAILBITING)
        path->start = tail_state(path, settings->antenna_count, settings->state_count);
}
