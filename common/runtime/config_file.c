/* Feeds inih a line at a time, to know each entry's line and to keep it from guessing. */
#include "runtime/config_file.h"

#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/unicode.h"
#include "runtime/input_file.h"

#define MAX_LINES     10000
#define MAX_FILE_SIZE (16 << 20)

struct reading {
    struct config_file *file;
    char *rest;
    unsigned line;
    struct error *error;
};

static bool reject_line(const struct reading *reading, const char *fault)
{
    return reject(reading->error, "%s, line %u: %s", reading->file->path, reading->line, fault);
}

/* Without its indent, which inih takes to continue the line before, and without its comment. */
static char *trim(char *line)
{
    char *start = line + spaces_length(line);
    char *end = start;

    for (char *c = start; *c && !((c == start || c > end) && strchr("#;", *c));) {
        const size_t space = space_length(c);

        c += space ? space : 1;
        end = space ? end : c;
    }
    *end = '\0';
    return start;
}

/* Before the value, spaces of every kind become those that inih knows. The value keeps its own. */
static void make_spaces_plain(char *line)
{
    char *mark = line + strcspn(line, "=:");
    const char *value = *mark ? mark + 1 + spaces_length(mark + 1) : mark;

    for (char *c = line; c < value; c++)
        memset(c, ' ', space_length(c));
}

static bool take_line(struct reading *reading, char *line, size_t size)
{
    char *text = trim(input_file_take_line(&reading->rest));

    if (strlen(text) >= size)
        return reject_line(reading, "it is over 199 bytes long; give this option as a flag");
    make_spaces_plain(text);
    snprintf(line, size, "%s", text);
    return line[0] != '[' || strcspn(line, "]=") + 1 == strlen(line) ||
           reject_line(reading, "a [heading] has a line to itself, and sets nothing");
}

static char *read_line(char *line, int size, void *context)
{
    struct reading *reading = context;

    if (!*reading->rest || reading->error->status != STATUS_DONE)
        return NULL;
    if (++reading->line > MAX_LINES) {
        reject_line(reading, "the file is too long to be a configuration");
        return NULL;
    }
    return take_line(reading, line, size < CONFIG_LINE_SIZE ? (size_t)size : CONFIG_LINE_SIZE)
               ? line
               : NULL;
}

/* Quotes around a value are the shell's habit, and no part of it. */
static int take_entry(void *context, const char *section, const char *name, const char *value)
{
    struct reading *reading = context;
    const size_t length = strlen(value);
    const bool is_quoted = length >= 2 && strchr("'\"", value[0]) && value[length - 1] == value[0];

    (void)section;
    if (!is_quoted && length > 0 && strchr("'\"", value[0]))
        return reject_line(reading,
                           "its quote does not end; after a space, # and ; begin a comment");
    if (reading->file->count == CONFIG_MAX_ENTRIES)
        return reject_line(reading, "there are more entries than options");

    struct config_entry *entry = &reading->file->entries[reading->file->count++];
    snprintf(entry->name, sizeof entry->name, "%s", name);
    snprintf(entry->value, sizeof entry->value, "%.*s", (int)length - 2 * is_quoted,
             value + is_quoted);
    entry->line = reading->line;
    return true;
}

bool config_file_read(struct config_file *file, const char *path, struct error *error)
{
    struct input_file text;

    file->path = path;
    file->count = 0;
    if (input_file_read_text(&text, path, "configuration", MAX_FILE_SIZE, error)) {
        struct reading reading = {file, (char *)text.bytes, .error = error};

        reading.line = (unsigned)ini_parse_stream(read_line, &reading, take_entry, &reading);
        if (reading.line != 0)
            reject_line(&reading, "expected 'name = value', a [heading] or a # comment");
    }
    free(text.bytes);
    return error->status == STATUS_DONE;
}
