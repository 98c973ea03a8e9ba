/* Writes reports that no encoder would: for long, so finely that the variances of the last two
 * directions all but vanish, and then in just those. make_vectors.py packs them.
 *
 * Usage: starve ANTENNAS BUDGET FRAMES, for a budget of whole bytes.
 */
#include <stdio.h>
#include <stdlib.h>

#include "adaptive/adaptive.h"
#include "adaptive/format/block.h"
#include "adaptive/search/magnitude_search.h"
#include "sim/random.h"

#define LAST_FRAMES 4

int main(int argc, char **argv)
{
    static struct block_report report;
    static struct expectation expectation;
    struct ntcq_settings settings = ntcq_default_settings(2);
    struct random random = random_seeded(1, 0);
    ntcq_decoder *decoder;

    if (argc != 4)
        return 2;
    settings.antenna_count = (unsigned)strtoul(argv[1], NULL, 10);
    settings.budget = (unsigned)strtoul(argv[2], NULL, 10);
    if (ntcq_decoder_create(&settings, &decoder) != NTCQ_OK)
        return 1;

    const struct model *model = &((struct adaptive_decoder *)decoder)->model;
    report.method = (struct method){PREDICT_NOTHING, BASIS_LEARNED, QUANTIZE_POLAR};
    for (size_t left = strtoul(argv[3], NULL, 10); left > 0; left--) {
        uint8_t bits[2 * NTCQ_MAX_ANTENNAS] = {0};

        for (size_t i = 0; i < settings.antenna_count; i++) {
            const bool is_fed = left > LAST_FRAMES ? i + 2 < settings.antenna_count : i >= 2;

            report.magnitudes[i] = is_fed ? MAX_MAGNITUDE : 0;
        }
        expectation_make(&expectation, model, 0);

        struct coder coder = block_begin_writing(&expectation, &report, bits, 0);
        for (size_t i = 0; i < report.phases.count; i++)
            report.phases.symbols[i] = (uint16_t)random_below(&random, report.phases.sizes[i]);
        block_end_writing(&coder, &report);
        ntcq_decode(decoder, bits, settings.budget, &(size_t){0});
        fwrite(bits, settings.budget / 8, 1, stdout);
    }
    ntcq_decoder_destroy(decoder);
    return 0;
}
