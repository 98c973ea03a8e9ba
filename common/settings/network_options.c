/* Declares the options of the network model. */
#include "settings/network_options.h"

#include <stdio.h>
#include <string.h>

static const struct unit rate_units[] = {
    {"bit/s", 1}, {"kbit/s", 1e3}, {"Mbit/s", 1e6}, {"Gbit/s", 1e9}, {"kbit", 1e3}, {"Mbit", 1e6},
    {0},
};

/* START+LENGTH. */
static bool parse_outage(const struct option *option, const char *text, void *field,
                         struct error *error)
{
    struct outages *outages = field;
    const char *plus = strchr(text, '+');
    char start[64];

    if (!plus)
        return reject(error, "expected START+LENGTH, such as 10s+500ms");
    if (outages->count == MAX_OUTAGES)
        return reject(error, "at most %d can be given", MAX_OUTAGES);

    snprintf(start, sizeof start, "%.*s", (int)(plus - text), text);
    size_t i = outages->count++;
    return parse_duration(option, start, &outages->spans[i].start, error) &&
           parse_duration(option, plus + 1, &outages->spans[i].length, error);
}

const struct option seed_options[] = {
    {"seed", "S", "the seed of all that is random", parse_uint64, 0, "1"},
    {0},
};

#define FIELD(name) offsetof(struct impairment, name)

const struct option impairment_options[] = {
    {"delay", "TIME", "one-way delay, such as 10ms", parse_duration, FIELD(delay)},
    {"jitter", "TIME", "each delay is uniform within this of --delay", parse_duration,
     FIELD(jitter)},
    {"loss", "SHARE", "independent loss, such as 10%", parse_share, FIELD(loss)},
    {"burst-loss", "SHARE", "loss in bursts (Gilbert-Elliott), beside --loss", parse_share,
     FIELD(burst_loss)},
    {"burst-length", "N", "mean datagrams in a burst", parse_real, FIELD(burst_length), "5",
     .min = 1, .max = 1e6},
    {"duplicate", "SHARE", "datagrams that arrive twice", parse_share, FIELD(duplicate)},
    {"reorder", "SHARE", "datagrams that are held back", parse_share, FIELD(reorder)},
    {"reorder-delay", "TIME", "how long they are held", parse_duration, FIELD(reorder_delay),
     "20ms"},
    {"corrupt", "SHARE", "datagrams that have a bit flipped", parse_share, FIELD(corrupt)},
    {"rate", "RATE", "each user's limit on UDP payload, such as 200kbit/s", parse_real, FIELD(rate),
     .min = 100, .max = 1e12, .units = rate_units},
    {"outage", "START+LENGTH", "a time when nothing passes, such as 10s+5s; may be repeated",
     parse_outage, FIELD(outages)},
    {0},
};

bool check_network(const struct network_config *config, struct error *error)
{
    for (size_t direction = 0; direction < DIRECTION_COUNT; direction++) {
        const char *fault = impairment_check(&config->impairments[direction]);

        if (fault)
            return reject(error, "%s", fault);
    }
    return true;
}
