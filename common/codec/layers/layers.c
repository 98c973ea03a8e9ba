/* Derives one layer's settings from those of several, and checks them. */
#include "layers/layers.h"

static size_t head_bits(const struct ntcq_settings *settings)
{
    return drops_bit_count(settings->layer_count);
}

/* With a budget, each layer's decoder is laid out for an even share of it. */
struct ntcq_settings layer_settings(const struct ntcq_settings *settings)
{
    struct ntcq_settings own = *settings;

    own.layer_count = 1;
    if (mode_of(settings)->budget_range) {
        const size_t whole = budget_of(settings);
        const size_t even =
            whole > head_bits(settings) ? (whole - head_bits(settings)) / settings->layer_count : 0;

        own.budget = even ? (unsigned)even : 1;
    }
    return own;
}

const char *layered_check(const struct ntcq_settings *settings)
{
    const struct mode *mode = mode_of(settings);
    const struct ntcq_settings own = layer_settings(settings);

    if (mode->budget_range && own.budget < mode->budget_range(&own).least)
        return "the budget is too small for so many layers: it must be at least 8 bits for 2, 14 "
               "for 3 and 20 for 4, and more with many subbands";
    return mode->check(&own);
}

size_t layered_max_report_bits(const struct ntcq_settings *settings)
{
    const struct mode *mode = mode_of(settings);
    const struct ntcq_settings own = layer_settings(settings);

    return mode->budget_range
               ? budget_of(settings)
               : head_bits(settings) + settings->layer_count * mode->max_report_bits(&own);
}

struct budget_range layered_budget_range(const struct ntcq_settings *settings)
{
    const struct ntcq_settings own = layer_settings(settings);
    const struct budget_range range = mode_of(settings)->budget_range(&own);

    return (struct budget_range){head_bits(settings) + settings->layer_count * range.least,
                                 settings->layer_count * range.most};
}
