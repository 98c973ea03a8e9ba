/* Chooses each layer's taps, and the coefficients on them. */
#include "baselines/etype2_sparse.h"
#include "sim/complex_math.h"

#define TIE_WEIGHT 1e-3 /* of all that is on a tap, beside what would be kept of it */

typedef uint64_t tap_set;

/* A layer's every coefficient, with the strongest on tap 0. */
struct spectrum {
    double complex values[ETYPE2_MAX_ROWS][NR_MAX_SUBBANDS];
    double worths[NR_MAX_SUBBANDS]; /* the power on each tap */
};

static void transform(const struct etype2 *codebook, const struct etype2_weights *weights,
                      struct spectrum *spectrum)
{
    const size_t count = codebook->subband_count;
    const double scale = 1 / (double)count;
    struct etype2_weights conjugates; /* of the coefficients, which lets `delays` serve as it is */
    double most = -1;
    size_t first = 0;

    etype2_clear(codebook, &conjugates);
    for (size_t row = 0; row < 2 * codebook->beam_count; row++) {
        for (size_t subband = 0; subband < count; subband++)
            add_scaled(conjugates.rows[row], conj(weights->rows[row][subband]) * scale,
                       codebook->delays[subband], count);
        for (size_t tap = 0; tap < count; tap++) {
            const double power = power_of(conjugates.rows[row][tap]);

            first = power > most ? tap : first;
            most = power > most ? power : most;
        }
    }
    for (size_t tap = 0; tap < count; tap++) {
        const size_t from = (first + tap) % count;

        spectrum->worths[tap] = 0;
        for (size_t row = 0; row < 2 * codebook->beam_count; row++) {
            spectrum->values[row][tap] = conj(conjugates.rows[row][from]);
            spectrum->worths[tap] += power_of(conjugates.rows[row][from]);
        }
    }
}

/* Of the windows that hold tap 0, the one with the most power over all layers. */
static tap_set choose_window(const struct etype2 *codebook, const struct spectrum *spectra)
{
    tap_set best = ~(tap_set)0;
    double most = -1;

    for (size_t before = 0; before < codebook->window; before++) {
        tap_set window = 0;
        double power = 0;

        for (size_t tap = 0; tap < codebook->subband_count; tap++) {
            if ((tap + before) % codebook->subband_count >= codebook->window)
                continue;
            window |= (tap_set)1 << tap;
            for (size_t layer = 0; layer < codebook->rank; layer++)
                power += spectra[layer].worths[tap];
        }
        best = power > most ? window : best;
        most = power > most ? power : most;
    }
    return best;
}

/* Tap 0, and the worthiest of those allowed. */
static tap_set choose_taps(const struct etype2 *codebook, const double *worths, tap_set allowed)
{
    tap_set taps = 1;

    for (size_t count = 1; count < codebook->tap_count; count++) {
        size_t best = 0;

        for (size_t tap = 1; tap < codebook->subband_count; tap++)
            if ((allowed & ~taps) >> tap & 1 && (best == 0 || worths[tap] > worths[best]))
                best = tap;
        taps |= (tap_set)1 << best;
    }
    return taps;
}

/* Among equals the earlier stays ahead. */
static void insert(struct sparse_layer *layer, size_t most, struct sparse_entry entry)
{
    size_t place = layer->count;

    if (place == most && entry.power <= layer->entries[most - 1].power)
        return;
    place -= place == most;
    layer->count = place + 1;
    for (; place > 0 && layer->entries[place - 1].power < entry.power; place--)
        layer->entries[place] = layer->entries[place - 1];
    layer->entries[place] = entry;
}

static void keep_strongest(const struct etype2 *codebook, const struct spectrum *spectrum,
                           tap_set taps, size_t most, struct sparse_layer *layer)
{
    layer->count = 0;
    for (uint8_t tap = 0; tap < codebook->subband_count; tap++) {
        for (uint8_t row = 0; taps >> tap & 1 && row < 2 * codebook->beam_count; row++) {
            const double complex value = spectrum->values[row][tap];

            insert(layer, most, (struct sparse_entry){value, power_of(value), row, tap});
        }
    }
}

/* A first choice shows how strong a coefficient must be to be kept. The taps are then chosen again,
 * by what each has above that. */
static void prune_layer(const struct etype2 *codebook, const struct spectrum *spectrum,
                        tap_set allowed, size_t most, struct sparse_layer *layer)
{
    const tap_set first_taps = choose_taps(codebook, spectrum->worths, allowed);
    double worths[NR_MAX_SUBBANDS];

    keep_strongest(codebook, spectrum, first_taps, most, layer);
    for (size_t tap = 0; tap < codebook->subband_count; tap++) {
        worths[tap] = TIE_WEIGHT * spectrum->worths[tap];
        for (size_t row = 0; row < 2 * codebook->beam_count; row++) {
            const double excess =
                power_of(spectrum->values[row][tap]) - layer->entries[layer->count - 1].power;

            worths[tap] += excess > 0 ? excess : 0;
        }
    }

    const tap_set taps = choose_taps(codebook, worths, allowed);
    if (taps != first_taps)
        keep_strongest(codebook, spectrum, taps, most, layer);
}

/* Of any layer that has several. */
static void drop_weakest(const struct etype2 *codebook, struct sparse_layer *layers)
{
    struct sparse_layer *weakest = layers;
    double least = INFINITY;

    for (struct sparse_layer *layer = layers; layer < layers + codebook->rank; layer++) {
        if (layer->count > 1 && layer->entries[layer->count - 1].power < least) {
            least = layer->entries[layer->count - 1].power;
            weakest = layer;
        }
    }
    weakest->count--;
}

void etype2_prune(const struct etype2 *codebook, const struct etype2_weights *weights, size_t most,
                  struct sparse_layer *layers)
{
    struct spectrum spectra[BASELINE_MAX_RANK];
    size_t total = 0;

    for (size_t layer = 0; layer < codebook->rank; layer++)
        transform(codebook, &weights[layer], &spectra[layer]);

    const tap_set allowed = choose_window(codebook, spectra);
    for (size_t layer = 0; layer < codebook->rank; layer++) {
        prune_layer(codebook, &spectra[layer], allowed, most, &layers[layer]);
        total += layers[layer].count;
    }
    for (; total > codebook->most_in_all; total--)
        drop_weakest(codebook, layers);
}

void etype2_expand_sparse(const struct etype2 *codebook, const struct sparse_layer *layer,
                          struct etype2_weights *weights)
{
    etype2_clear(codebook, weights);
    for (const struct sparse_entry *entry = layer->entries; entry < layer->entries + layer->count;
         entry++)
        add_scaled(weights->rows[entry->row], entry->value, codebook->delays[entry->tap],
                   codebook->subband_count);
}
