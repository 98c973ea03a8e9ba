/* Matches a configuration file against option tables. */
#include "runtime/options_file.h"

#include <ctype.h>
#include <string.h>

#include "base/sizes.h"

#define LONGEST_NAME 24 /* that a message quotes; a key is longer */

/* Levenshtein's, in either case of letters, where to swap two neighbours is one edit too. */
static size_t edit_distance(const char *typed, const char *name)
{
    const size_t rows = strlen(typed);
    const size_t columns = fewer(strlen(name), LONGEST_NAME);
    size_t edits[LONGEST_NAME + 1][LONGEST_NAME + 1];

    for (size_t i = 0; i <= rows; i++) {
        for (size_t k = 0; k <= columns; k++) {
            size_t best = i + k;

            if (i > 0 && k > 0)
                best = fewer(fewer(edits[i - 1][k], edits[i][k - 1]) + 1,
                             edits[i - 1][k - 1] +
                                 (tolower((unsigned char)typed[i - 1]) != name[k - 1]));
            if (i > 1 && k > 1 && typed[i - 1] == name[k - 2] && typed[i - 2] == name[k - 1])
                best = fewer(best, edits[i - 2][k - 2] + 1);
            edits[i][k] = best;
        }
    }
    return edits[rows][columns];
}

static const struct option *find_nearest(const struct command_line *command, const char *typed)
{
    const struct option *nearest = NULL;

    for (const struct option_group *group = command->groups; group->options; group++)
        for (const struct option *option = group->options; option->name; option++)
            if (!nearest ||
                edit_distance(typed, option->name) < edit_distance(typed, nearest->name))
                nearest = option;
    return nearest;
}

static bool check_entry(const struct command_line *command, const struct config_entry *entry,
                        struct error *error)
{
    const struct config_file *file = command->file;
    const struct option *option =
        strlen(entry->name) > LONGEST_NAME ? NULL : find_nearest(command, entry->name);

    if (!option)
        return reject(error, "%s, line %u: it names no option; keys belong in a key file",
                      file->path, entry->line);
    if (strcmp(entry->name, option->name) != 0)
        return reject(error, "%s, line %u: %s has no option '%s'; the nearest is '%s'", file->path,
                      entry->line, command->name, entry->name, option->name);
    if (option->is_flag_only)
        return reject(error, "%s, line %u: --%s can only be given as a flag", file->path,
                      entry->line, option->name);

    for (const struct config_entry *other = file->entries; other < entry; other++)
        if (strcmp(other->name, entry->name) == 0 && option->parse != parse_text_list)
            return reject(error, "%s, line %u: '%s' is already set on line %u", file->path,
                          entry->line, entry->name, other->line);
    return true;
}

bool options_read_file(const struct command_line *command, const char *path, struct error *error)
{
    bool is_sound = config_file_read(command->file, path, error);

    for (size_t i = 0; is_sound && i < command->file->count; i++)
        is_sound = check_entry(command, &command->file->entries[i], error);
    return is_sound;
}

bool options_store_from_file(const struct config_file *file, const struct option_group *group,
                             const struct option *option, struct error *error)
{
    bool is_given = false;

    for (const struct config_entry *entry = file->entries; entry < file->entries + file->count;
         entry++) {
        struct error cause = {0};

        if (strcmp(entry->name, option->name) != 0)
            continue;
        if (!option->parse(option, entry->value, (char *)group->values + option->offset, &cause))
            reject(error, "%s, line %u: %s '%s': %s", file->path, entry->line, entry->name,
                   entry->value, cause.text);
        is_given = true;
    }
    return is_given;
}
