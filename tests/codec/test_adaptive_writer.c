/* What the adaptive encoder writes. Its mirror decodes whatever that is, so the agreement of the
 * two ends cannot show a fault here. */
#include <stdlib.h>

#include "adaptive/format/decode.h"
#include "adaptive/search/block_search.h"
#include "check.h"
#include "sim/channel.h"
#include "sim/multipath.h"

#define MOST_WEIGHTS 2048

/* Values are drawn until the next would not fit, so the last bit is all but used up. */
TEST(the_coder_fills_its_bits_and_no_others)
{
    struct random random = random_seeded(1, 0);
    struct symbol_counts table;

    symbol_counts_init(&table, (float[]){100, 0, 10, 1}, 4, 5000);
    for (unsigned trial = 0; trial < 3000; trial++) {
        const size_t start = trial % 11;
        const size_t bit_count = 1 + trial % 200;
        uint8_t bytes[32] = {0};
        unsigned values[1000];
        size_t count = 0;

        for (struct coder coder = coder_to(bytes, start, bit_count);; count++) {
            struct coder ahead = coder;

            ahead.to = NULL;
            values[count] = (unsigned)random_below(&random, count % 2 ? 4 : 5 + trial);
            count % 2 ? code_symbol(&ahead, values[count], &table)
                      : code_uniform(&ahead, values[count], 5 + trial);
            if (coder_room(&ahead) < 0) {
                assert_true(coder_finish(&coder));
                break;
            }
            count % 2 ? code_symbol(&coder, values[count], &table)
                      : code_uniform(&coder, values[count], 5 + trial);
        }
        for (size_t bit = 0; bit < 8 * sizeof bytes; bit++) {
            if (bit >= start && bit < start + bit_count)
                continue;
            assert_int_equal(bytes[bit / 8] & 0x80 >> bit % 8, 0);
            bytes[bit / 8] |= (uint8_t)(0x80 >> bit % 8);
        }

        struct coder reader = coder_from(bytes, start, bit_count);
        for (size_t i = 0; i < count; i++)
            assert_int_equal(i % 2 ? code_symbol(&reader, 0, &table)
                                   : code_uniform(&reader, 0, 5 + trial),
                             values[i]);
    }
}

/* The highest values make the longest carries, and the neighbours' bits would pass them on. */
TEST(a_coder_that_is_given_too_much_says_so_and_keeps_to_its_bits)
{
    struct random random = random_seeded(1, 0);

    for (unsigned trial = 0; trial < 3000; trial++) {
        const size_t start = 8 + trial % 11;
        const size_t end = start + 1 + trial % 40;
        uint8_t bytes[32];

        memset(bytes, trial % 2 ? 0xff : 0, sizeof bytes);
        for (size_t bit = start; bit < end; bit++)
            bytes[bit / 8] &= (uint8_t) ~(0x80 >> bit % 8);

        struct coder coder = coder_to(bytes, start, end - start);
        while (coder_room(&coder) > -1 - (double)(trial % 100))
            code_uniform(&coder, trial % 3 ? (unsigned)random_below(&random, 7) : 6, 7);
        assert_false(coder_finish(&coder));
        for (size_t bit = 0; bit < 8 * sizeof bytes; bit++)
            if (bit < start || bit >= end)
                assert_int_equal(bytes[bit / 8] >> (7 - bit % 8) & 1, trial % 2);
    }
}

struct writer {
    struct model *model;
    struct block_search *search;
    struct expectation expectation;
    struct block_report read;
    struct cfloat beam[MOST_WEIGHTS];
    uint8_t bits[2 * MOST_WEIGHTS];
};

/* How often each quantizer was chosen with each predictor, and with each basis. */
struct tally {
    unsigned predictors[QUANTIZER_COUNT][PREDICTOR_COUNT];
    unsigned bases[QUANTIZER_COUNT][BASIS_COUNT];
};

static void assert_same_method(const struct method *read, const struct method *chosen)
{
    assert_int_equal(read->predictor, chosen->predictor);
    assert_int_equal(read->basis, chosen->basis);
    assert_int_equal(read->quantizer, chosen->quantizer);
    assert_int_equal(read->level, chosen->level);
    assert_memory_equal(&read->aim, &chosen->aim, sizeof read->aim);
}

/* The search rebuilt its choice before that was written. Only the phases are searched anew then,
 * for their final sizes, so with those the magnitudes alone are compared. */
static void assert_same_choice(const struct block_report *read, const struct scored_report *chosen,
                               size_t size)
{
    struct cfloat written[MAX_BLOCK];
    struct cfloat decoded[MAX_BLOCK];

    assert_same_method(&read->method, &chosen->report.method);
    block_rebuild(&chosen->report, size, written);
    block_rebuild(read, size, decoded);
    assert_memory_equal(decoded, written, size * sizeof *written);
    if (read->method.quantizer == QUANTIZE_GAUSSIAN)
        assert_memory_equal(decoded, chosen->rebuilt, size * sizeof *decoded);
    for (size_t i = 0; read->method.quantizer == QUANTIZE_POLAR && i < size; i++)
        assert_between(sqrtf(cfloat_energy(chosen->rebuilt[i])), 0.67 * read->magnitudes[i],
                       1.001 * read->magnitudes[i]);
}

static void check_block(struct writer *writer, size_t block, const ntcq_complex *estimate,
                        struct tally *tally)
{
    const struct layout *layout = &writer->model->layout;

    expectation_make(&writer->expectation, writer->model, block);

    const struct scored_report *chosen = block_search_run(
        writer->search, &writer->expectation, (const struct cfloat *)estimate, writer->bits);
    if (chosen) {
        const struct method *method = &chosen->report.method;

        block_read(&writer->expectation, writer->bits, layout_start(layout, block), &writer->read);
        assert_same_choice(&writer->read, chosen, layout->block_size);
        tally->predictors[method->quantizer][method->predictor]++;
        tally->bases[method->quantizer][method->basis]++;
    }
    decode_block(writer->model, &writer->expectation, writer->bits, 0, &writer->beam->re,
                 2 * writer->model->layout.frame.antenna_count);
}

/* Rays that move, then a new scene in each frame, then fading that has no structure. */
static void check_frames(const struct ntcq_settings *settings, unsigned frame_count,
                         struct tally *tally)
{
    static struct writer writer;
    static ntcq_complex estimate[MOST_WEIGHTS];
    const struct multipath_config scene = {shape_of(settings), 2, 0, 3e-7, 1e7, 3, 2.5e9, 5e-3};
    struct random random = random_seeded(settings->budget, 0);
    struct multipath rays;

    writer.model = calloc(1, model_size(settings, false));
    model_init(writer.model, settings, NULL);
    writer.search = block_search_create(settings, writer.model);
    assert_non_null(writer.search);
    for (unsigned frame = 0; frame < frame_count; frame++) {
        if (frame == 0 || 2 * frame > frame_count)
            multipath_init(&rays, &scene, frame);
        multipath_next(&rays, estimate);
        for (size_t i = 0; 4 * frame > 3 * frame_count && i < shape_weights(scene.shape); i++)
            estimate[i] = (ntcq_complex)random_gaussian(&random);

        memset(writer.bits, 0, sizeof writer.bits);
        for (size_t block = 0; block < writer.model->layout.block_count; block++)
            check_block(&writer, block, estimate, tally);
    }
    block_search_destroy(writer.search);
    free(writer.model);
}

TEST(what_is_decoded_is_what_the_search_chose)
{
    static const unsigned cases[][4] = {
        /* antennas, subbands, budget, frames */
        {2, 1, 2, 50},    {2, 1, 32, 200},  {8, 1, 7, 300},    {8, 3, 384, 100}, {12, 1, 25, 400},
        {16, 1, 64, 400}, {64, 1, 131, 99}, {32, 13, 250, 24}, {5, 70, 301, 40}, {1024, 2, 601, 8},
        {16, 1, 7, 200},  {16, 1, 16, 400}, {32, 13, 26, 24},
    };
    struct tally tally = {0};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct ntcq_settings settings = ntcq_default_settings(cases[i][0]);

        settings.subband_count = cases[i][1];
        settings.budget = cases[i][2];
        for (settings.effort = 0; settings.effort <= NTCQ_EFFORT_BEST; settings.effort++)
            check_frames(&settings, cases[i][3], &tally);
    }
    for (size_t quantizer = 0; quantizer < QUANTIZER_COUNT; quantizer++) {
        for (size_t predictor = 0; predictor < PREDICTOR_COUNT; predictor++)
            assert_true(tally.predictors[quantizer][predictor] > 0);
        for (size_t basis = 0; basis < BASIS_COUNT; basis++)
            assert_true(tally.bases[quantizer][basis] > 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_coder_fills_its_bits_and_no_others),
        cmocka_unit_test(a_coder_that_is_given_too_much_says_so_and_keeps_to_its_bits),
        cmocka_unit_test(what_is_decoded_is_what_the_search_chose),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
