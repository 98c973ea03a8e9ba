/* Packs reports into bits and back: [chained] [weight turn] [start] symbols, top bit first. */
#include "paper/report.h"

#include "trellis/code.h"

#define TAIL_LENGTH 8 /* symbols that settle the state of any trellis; more would do as well */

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

struct report_layout report_layout_of(const struct ntcq_settings *settings, bool can_chain)
{
    const unsigned state_bits = (unsigned)__builtin_ctz(settings->state_count);

    return (struct report_layout){
        .flag_bits = can_chain,
        .weight_bits = settings->weight_bits,
        .turn_bits = settings->phase_bits,
        .start_bits = settings->start == NTCQ_START_FREE ? state_bits : 0,
        .symbol_bits = {settings->refresh_bits ? settings->refresh_bits : settings->bits,
                        settings->bits},
        .first_symbol = settings->start == NTCQ_START_PINNED,
        .antenna_count = settings->antenna_count,
        .state_count = settings->state_count,
        .is_tailbiting = settings->start == NTCQ_START_TAILBITING,
    };
}

size_t report_bit_count(const struct report_layout *layout, bool chained)
{
    return layout->flag_bits + (chained ? layout->weight_bits + layout->turn_bits : 0) +
           layout->start_bits +
           layout->symbol_bits[chained] * (layout->antenna_count - layout->first_symbol);
}

void report_pack(const struct report_layout *layout, const struct report *report, uint8_t *bytes,
                 size_t position)
{
    struct bit_writer writer = {.next = bytes + position / 8, .held = position % 8};
    const uint8_t *symbols = report->path.symbols;
    const size_t count = layout->antenna_count;
    const unsigned width = report->path.bits;
    size_t i = layout->first_symbol;

    writer.window = writer.held ? (uint64_t)*writer.next >> (8 - writer.held) : 0;
    put_bits(&writer, report->chained, layout->flag_bits);
    if (report->chained) {
        put_bits(&writer, report->weight, layout->weight_bits);
        put_bits(&writer, report->turn, layout->turn_bits);
    }
    if (layout->start_bits)
        put_bits(&writer, report->path.start, layout->start_bits);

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

/* The state that a path ends in, which depends only on its last inputs. A path shorter than
 * TAIL_LENGTH is repeated. */
static unsigned tail_state(const struct path *path, size_t count, unsigned state_count)
{
    const unsigned shift =
        state_count == STATE_COUNT ? code_for(path->bits)->input_bits : path->bits;
    unsigned state = 0;

    for (size_t i = TAIL_LENGTH * (count - 1); i < TAIL_LENGTH * count; i++)
        state = (state << shift | (path->symbols[i % count] & ((1U << shift) - 1))) % state_count;
    return state;
}

bool report_is_chained(const struct report_layout *layout, const uint8_t *bytes, size_t position)
{
    return layout->flag_bits && bytes[position / 8] >> (7 - position % 8) & 1;
}

void report_unpack(const struct report_layout *layout, const uint8_t *bytes, size_t position,
                   struct report *report)
{
    struct bit_reader reader = {.next = bytes + position / 8};

    get_bits(&reader, position % 8);
    report->chained = get_bits(&reader, layout->flag_bits);
    report->weight = get_bits(&reader, report->chained ? layout->weight_bits : 0);
    report->turn = get_bits(&reader, report->chained ? layout->turn_bits : 0);

    struct path *path = &report->path;
    path->bits = layout->symbol_bits[report->chained];
    path->start = get_bits(&reader, layout->start_bits);
    path->symbols[0] = PINNED_SYMBOL;
    for (size_t i = layout->first_symbol; i < layout->antenna_count; i++)
        path->symbols[i] = (uint8_t)get_bits(&reader, path->bits);
    if (layout->is_tailbiting)
        path->start = tail_state(path, layout->antenna_count, layout->state_count);
}
