/* The options that describe the network that reports cross. */
#ifndef SETTINGS_NETWORK_OPTIONS_H
#define SETTINGS_NETWORK_OPTIONS_H

#include "base/option.h"
#include "sim/network.h"

extern const struct option impairment_options[]; /* fills struct impairment */
extern const struct option seed_options[];       /* fills a uint64_t */

/* The option groups that fill a struct network_config. `defaults` and `given` may be NULL. */
/* clang-format off */
#define NETWORK_GROUPS(config, defaults, given)                                                    \
    {"The network (both ways; --up-loss, --down-delay and so on set one way)",                     \
     impairment_options, &(config)->impairments[UPLINK], NULL, defaults, given},                   \
    {NULL, impairment_options, &(config)->impairments[DOWNLINK], NULL, defaults, given},           \
    {NULL, impairment_options, &(config)->impairments[UPLINK], "up-", NULL, given},                \
    {NULL, impairment_options, &(config)->impairments[DOWNLINK], "down-", NULL, given},            \
    {"", seed_options, &(config)->seed, NULL, NULL, NULL}
/* clang-format on */

bool check_network(const struct network_config *config, struct error *error);

#endif
