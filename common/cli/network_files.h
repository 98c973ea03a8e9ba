/* The files that describe a network: recorded traces, and scripts of changing conditions. */
#ifndef CLI_NETWORK_FILES_H
#define CLI_NETWORK_FILES_H

#include "settings/network_options.h"

extern const struct option network_file_options[]; /* fills struct impairment */

/* To follow NETWORK_GROUPS. `given` may be NULL. */
/* clang-format off */
#define NETWORK_FILE_GROUPS(config, given)                                                         \
    {"", network_file_options, &(config)->impairments[UPLINK], NULL, NULL, given},                 \
    {NULL, network_file_options, &(config)->impairments[DOWNLINK], NULL, NULL, given},             \
    {NULL, network_file_options, &(config)->impairments[UPLINK], "up-", NULL, given},              \
    {NULL, network_file_options, &(config)->impairments[DOWNLINK], "down-", NULL, given}
/* clang-format on */

/* Reads those that the options name. Free them even if this fails. */
bool network_files_read(struct network_config *config, struct error *error);
void network_files_free(struct network_config *config);

/* Reads the scripts anew. If that fails, the old ones stay. */
bool network_scripts_read(struct network_config *config, struct error *error);

/* These two cut the text up, and return NULL after an error. `name` begins a message. A script
 * changes `first`, and passes over the other direction's options unless it is for this one alone.
 */
struct grants *parse_trace(char *text, const char *name, struct error *error);
struct script *parse_script(char *text, const char *name, const struct impairment *first,
                            enum direction direction, bool is_alone, struct error *error);

#endif
