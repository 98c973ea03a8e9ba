/* A zero-padded radix-2 FFT, of LANES columns at a time. They lie side by side in the lanes, and a
 * transposition then puts a block's taps there instead. */
#include "channel/taps.h"

#include "numeric/pairs.h"

#define OVERSAMPLING 1.2F /* at least */

void tap_grid_init(struct tap_grid *grid, size_t subcarrier_count, bool is_fft_order,
                   struct pool *pool)
{
    unsigned tap_count = LANES;

    while ((float)tap_count < OVERSAMPLING * (float)subcarrier_count)
        tap_count *= 2;
    *grid = (struct tap_grid){
        subcarrier_count,
        tap_count / LANES,
        is_fft_order,
        pool_take(pool, tap_count, sizeof *grid->turns),
        pool_take(pool, tap_count, sizeof *grid->reversed),
        pool_take(pool, tap_count, sizeof *grid->work),
    };
    for (unsigned k = 0; k < tap_count && !pool->has_failed; k++) {
        grid->turns[k] = cfloat_of(turn_of(k, tap_count));
        grid->reversed[k] = (uint16_t)(grid->reversed[k / 2] / 2 + k % 2 * tap_count / 2);
    }
}

LANEWISE void butterfly(struct cfloats *low, struct cfloats *high, struct cfloats turned)
{
    *high = cfloats_difference(*low, turned);
    *low = cfloats_sum(*low, turned);
}

LANEWISE struct cfloats turned_by(struct cfloat turn, struct cfloats x)
{
    return (struct cfloats){turn.re * x.re - turn.im * x.im, turn.re * x.im + turn.im * x.re};
}

/* Two passes at once, which join four transforms of length `span`. */
LANEWISE void join_fours(const struct tap_grid *grid, size_t span)
{
    const size_t count = grid->block_count * LANES;
    const size_t step = count / (4 * span);

    for (size_t k = 0; k < span; k++) {
        const struct cfloat *turns = grid->turns;

        for (struct cfloats *x = grid->work + k; x < grid->work + count; x += 4 * span) {
            struct cfloats a = x[0];
            struct cfloats b;
            struct cfloats c = k ? turned_by(turns[k * step], x[2 * span]) : x[2 * span];
            struct cfloats d;

            butterfly(&a, &b, k ? turned_by(turns[2 * k * step], x[span]) : x[span]);
            butterfly(&c, &d, k ? turned_by(turns[3 * k * step], x[3 * span]) : x[3 * span]);
            x[0] = cfloats_sum(a, c);
            x[2 * span] = cfloats_difference(a, c);
            x[span] = (struct cfloats){b.re - d.im, b.im + d.re};
            x[3 * span] = (struct cfloats){b.re + d.im, b.im - d.re};
        }
    }
}

/* In place, from bit-reversed order. With the two parts swapped, it is its own inverse. */
VECTORIZED static void transform(const struct tap_grid *grid)
{
    const size_t count = grid->block_count * LANES;
    const bool has_odd_pass = __builtin_ctzll(count) % 2;

    for (size_t k = 0; has_odd_pass && k < count; k += 2)
        butterfly(&grid->work[k], &grid->work[k + 1], grid->work[k + 1]);
    for (size_t span = 1 + has_odd_pass; span < count; span *= 4)
        join_fours(grid, span);
}

/* The columns come in this order in the lanes, which takes the fewest shuffles. */
static const size_t column_in[LANES] = {0, 1, 4, 5, 2, 3, 6, 7};

LANEWISE struct cfloats load_columns(const struct cfloat *entries, size_t count, float scale)
{
    struct cfloat padded[LANES] = {0};

    if (count < LANES)
        entries = memcpy(padded, entries, count * sizeof *entries);

    const floats a = scale * floats_load(entries);
    const floats b = scale * floats_load(entries + PAIRS);
    return (struct cfloats){floats_pick(a, b, 0, 2, 8, 10, 4, 6, 12, 14),
                            floats_pick(a, b, 1, 3, 9, 11, 5, 7, 13, 15)};
}

LANEWISE void store_columns(struct cfloat *entries, size_t count, floats re, floats im)
{
    struct cfloat padded[LANES];
    struct cfloat *to = count < LANES ? padded : entries;

    floats_store(to, floats_pick(re, im, 0, 8, 1, 9, 4, 12, 5, 13));
    floats_store(to + PAIRS, floats_pick(re, im, 2, 10, 3, 11, 6, 14, 7, 15));
    if (count < LANES)
        memcpy(entries, padded, count * sizeof *entries);
}

LANEWISE void write_block(const struct cfloats *work, size_t count, struct cfloats *columns)
{
    UNROLLED
    for (size_t part = 0; part < 2; part++) {
        floats rows[LANES];

        UNROLLED
        for (size_t k = 0; k < LANES; k++)
            rows[k] = part ? work[k].im : work[k].re;
        floats_transpose(rows);
        UNROLLED
        for (size_t k = 0; k < LANES; k++)
            if (column_in[k] < count)
                *(part ? &columns[column_in[k]].im : &columns[column_in[k]].re) = rows[k];
    }
}

LANEWISE void read_block_swapped(const struct cfloats *columns, size_t count,
                                 const uint16_t *places, struct cfloats *work)
{
    UNROLLED
    for (size_t part = 0; part < 2; part++) {
        floats rows[LANES];

        UNROLLED
        for (size_t k = 0; k < LANES; k++)
            rows[k] = column_in[k] >= count ? (floats){0}
                      : part                ? columns[column_in[k]].im
                                            : columns[column_in[k]].re;
        floats_transpose(rows);
        UNROLLED
        for (size_t k = 0; k < LANES; k++)
            *(part ? &work[places[k]].re : &work[places[k]].im) = rows[k];
    }
}

LANEWISE void columns_to_taps(const struct tap_grid *grid, const struct cfloat *frame, size_t width,
                              size_t count, struct cfloats *taps)
{
    const float scale = 1 / sqrtf((float)(grid->block_count * LANES));

    for (size_t n = 0; n < grid->block_count * LANES; n++)
        grid->work[grid->reversed[n]] =
            n < grid->subcarrier_count
                ? load_columns(frame + tap_grid_place(grid, n) * width, count, scale)
                : (struct cfloats){0};
    transform(grid);
    for (size_t block = 0; block < grid->block_count; block++)
        write_block(grid->work + block * LANES, count, taps + block * width);
}

LANEWISE void taps_to_columns(const struct tap_grid *grid, const struct cfloats *taps, size_t width,
                              size_t count, struct cfloat *frame)
{
    const float scale = 1 / sqrtf((float)(grid->block_count * LANES));

    for (size_t block = 0; block < grid->block_count; block++)
        read_block_swapped(taps + block * width, count, grid->reversed + block * LANES, grid->work);
    transform(grid);
    for (size_t n = 0; n < grid->subcarrier_count; n++)
        store_columns(frame + tap_grid_place(grid, n) * width, count, scale * grid->work[n].im,
                      scale * grid->work[n].re);
}

VECTORIZED void taps_from_subcarriers(const struct tap_grid *grid, const struct cfloat *frame,
                                      size_t width, struct cfloats *taps)
{
    size_t first = 0;

    for (; first + LANES <= width; first += LANES)
        columns_to_taps(grid, frame + first, width, LANES, taps + first);
    if (first < width)
        columns_to_taps(grid, frame + first, width, width - first, taps + first);
}

VECTORIZED void taps_to_subcarriers(const struct tap_grid *grid, const struct cfloats *taps,
                                    size_t width, struct cfloat *frame)
{
    size_t first = 0;

    for (; first + LANES <= width; first += LANES)
        taps_to_columns(grid, taps + first, width, LANES, frame + first);
    if (first < width)
        taps_to_columns(grid, taps + first, width, width - first, frame + first);
}
