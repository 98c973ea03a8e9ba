/* Chooses each layer's taps, and the coefficients on them. */
#include <string.h>

#include "baselines/etype2_sparse.h"
#include "baselines/greatest.h"

#define TIE_WEIGHT 1e-3F /* of all that is on a tap, beside what would be kept of it */

#define MAX_ROWS       (ETYPE2_MAX_DOPPLERS * ETYPE2_MAX_ROWS)
#define MAX_QUADS      (NR_MAX_SUBBANDS / QUAD)
#define MAX_CANDIDATES (MAX_ROWS * ETYPE2_MAX_TAPS)

/* A spectrum's powers. Its taps are those of the spectrum, not yet counted from the strongest. */
struct powers {
    const struct spectrum *spectrum;
    size_t row_count;
    size_t strongest_row, strongest_tap;
    quad rows[MAX_ROWS][MAX_QUADS];
    quad totals[MAX_QUADS]; /* over the rows */
};

/* The taps in a row that a layer may use. The strongest has `before` of them before it. */
struct window {
    size_t length, before;
};

static float on_tap(const quad *quads, size_t tap)
{
    return quads[tap / QUAD][tap % QUAD];
}

static void find_powers(const struct etype2 *codebook, const struct spectrum *spectrum,
                        struct powers *powers)
{
    powers->spectrum = spectrum;
    powers->row_count = codebook->doppler_count * codebook->row_count;
    memset(powers->totals, 0, sizeof powers->totals);

    quad peaks[MAX_QUADS] = {0};         /* on each tap */
    int_quad peak_rows[MAX_QUADS] = {0}; /* where they are */
    for (size_t row = 0; row < powers->row_count; row++) {
        for (size_t q = 0; q < codebook->grid.quad_count; q++) {
            const quad power = quad_power(spectrum->rows[row].quads[q]);
            const int_quad is_peak = power > peaks[q];

            powers->rows[row][q] = power;
            powers->totals[q] += power;
            peaks[q] = quad_where(is_peak, power, peaks[q]);
            peak_rows[q] = (is_peak & (int32_t)row) | (~is_peak & peak_rows[q]);
        }
    }

    size_t strongest = 0;
    for (size_t tap = 1; tap < codebook->grid.subband_count; tap++)
        strongest = on_tap(peaks, tap) > on_tap(peaks, strongest) ? tap : strongest;
    powers->strongest_tap = strongest;
    powers->strongest_row = (size_t)peak_rows[strongest / QUAD][strongest % QUAD];
}

/* The tap that lies `ahead - back` after `tap`, around the circle. Each is less than N3. */
static size_t moved(const struct etype2 *codebook, size_t tap, size_t ahead, size_t back)
{
    const size_t count = codebook->grid.subband_count;

    tap += ahead;
    tap += tap < back ? count : 0;
    tap -= back;
    return tap < count ? tap : tap - count;
}

/* The layers share one, so it is the one with the most power over them all. */
static struct window choose_window(const struct etype2 *codebook, const struct powers *layers)
{
    struct window best = {codebook->grid.subband_count, 0};
    float most = -1;

    for (size_t before = 0; before < codebook->window; before++) {
        float power = 0;

        for (const struct powers *layer = layers; layer < layers + codebook->rank; layer++)
            for (size_t i = 0; i < codebook->window; i++)
                power += on_tap(layer->totals, moved(codebook, layer->strongest_tap, i, before));
        if (power > most) {
            most = power;
            best = (struct window){codebook->window, before};
        }
    }
    return best;
}

/* The strongest coefficient's tap first, and then the worthiest others in the window. */
static void choose_taps(const struct etype2 *codebook, const struct powers *powers,
                        struct window window, const quad *worths, uint8_t *taps)
{
    float candidates[NR_MAX_SUBBANDS];
    uint16_t places[NR_MAX_SUBBANDS];

    for (size_t i = 0; i < window.length; i++)
        candidates[i] = on_tap(worths, moved(codebook, powers->strongest_tap, i, window.before));
    candidates[window.before] = INFINITY;
    find_greatest(candidates, window.length, codebook->tap_count, places);

    *taps++ = (uint8_t)powers->strongest_tap;
    for (size_t i = 0; i < codebook->tap_count; i++)
        if (places[i] != window.before)
            *taps++ = (uint8_t)moved(codebook, powers->strongest_tap, places[i], window.before);
}

/* Returns the least power that it kept. */
static float keep_strongest(const struct etype2 *codebook, const struct powers *powers,
                            const uint8_t *taps, size_t most, struct sparse_layer *layer)
{
    const uint16_t row_count = (uint16_t)powers->row_count;
    float candidates[MAX_CANDIDATES];
    uint16_t places[MAX_CANDIDATES];
    float least = INFINITY;

    for (size_t i = 0; i < codebook->tap_count; i++)
        for (size_t row = 0; row < row_count; row++)
            candidates[i * row_count + row] = on_tap(powers->rows[row], taps[i]);
    candidates[powers->strongest_row] = INFINITY;
    find_greatest(candidates, codebook->tap_count * row_count, most, places);

    layer->shift = powers->spectrum->shift;
    layer->count = 1;
    for (size_t i = 0; i < most; i++) {
        const uint8_t row = (uint8_t)(places[i] % row_count);
        const size_t tap = taps[places[i] / row_count];
        const float power = on_tap(powers->rows[row], tap);

        layer->entries[places[i] == powers->strongest_row ? 0 : layer->count++] =
            (struct sparse_entry){band_get(&powers->spectrum->rows[row], tap), power, row,
                                  (uint8_t)moved(codebook, tap, 0, powers->strongest_tap)};
        least = power < least ? power : least;
    }
    return least;
}

/* A first choice shows how strong a coefficient must be to be kept. The taps are then chosen again,
 * by what each has above that. */
static void prune_layer(const struct etype2 *codebook, const struct powers *powers,
                        struct window window, size_t most, struct sparse_layer *layer)
{
    uint8_t first_taps[ETYPE2_MAX_TAPS] = {0};
    uint8_t taps[ETYPE2_MAX_TAPS] = {0};
    quad worths[MAX_QUADS] = {0};

    choose_taps(codebook, powers, window, powers->totals, first_taps);

    const float least = keep_strongest(codebook, powers, first_taps, most, layer);
    for (size_t q = 0; q < codebook->grid.quad_count; q++) {
        worths[q] = TIE_WEIGHT * powers->totals[q];
        for (size_t row = 0; row < powers->row_count; row++)
            worths[q] += quad_max(powers->rows[row][q] - least, (quad){0});
    }
    choose_taps(codebook, powers, window, worths, taps);
    if (memcmp(taps, first_taps, sizeof taps) != 0)
        keep_strongest(codebook, powers, taps, most, layer);
}

/* Drops the weakest coefficients of all the layers, which have `most` each, down to their joint
 * limit. Each keeps its strongest. Only ranks 3 and 4 come here, whose K0 is at most 128. */
static void share_limit(const struct etype2 *codebook, size_t most, struct sparse_layer *layers)
{
    float candidates[GREATEST_MAX_COUNT];
    uint16_t places[GREATEST_MAX_COUNT];

    for (size_t layer = 0; layer < codebook->rank; layer++)
        for (size_t i = 0; i < most; i++)
            candidates[layer * most + i] = i == 0 ? INFINITY : layers[layer].entries[i].power;
    find_greatest(candidates, codebook->rank * most, codebook->most_in_all, places);
    for (size_t index = 0, i = 0; index < codebook->rank; index++) {
        struct sparse_layer *layer = &layers[index];

        for (layer->count = 0; i < codebook->most_in_all && places[i] < (index + 1) * most; i++)
            layer->entries[layer->count++] = layer->entries[places[i] - index * most];
    }
}

void etype2_prune(const struct etype2 *codebook, const struct spectrum *spectra, size_t most,
                  struct sparse_layer *layers)
{
    struct powers powers[BASELINE_MAX_RANK];

    for (size_t layer = 0; layer < codebook->rank; layer++)
        find_powers(codebook, &spectra[layer], &powers[layer]);

    const struct window window = choose_window(codebook, powers);
    for (size_t layer = 0; layer < codebook->rank; layer++)
        prune_layer(codebook, &powers[layer], window, most, &layers[layer]);
    if (codebook->rank * most > codebook->most_in_all)
        share_limit(codebook, most, layers);
}
