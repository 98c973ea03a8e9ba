/* Feeds inih a line at a time, to know each entry's line and to keep it from guessing. */
#include "runtime/config_file.h"

#include <errno.h>
#include <ini.h>
#include <stdio.h>
#include <string.h>

#include "runtime/safe_text.h"

#define SPACE     " \t"
#define MAX_LINES 10000

struct reading {
    struct config_file *file;
    FILE *stream;
    unsigned line;
    struct error *error;
};

static bool reject_line(const struct reading *reading, const char *fault)
{
    return reject(reading->error, "%s, line %u: %s", reading->file->path, reading->line, fault);
}

/* A line ends with LF, CRLF or CR. */
static int next_byte(FILE *stream)
{
    const int byte = getc(stream);
    const int after = byte == '\r' ? getc(stream) : '\n';

    if (after != '\n')
        ungetc(after, stream);
    return byte == '\r' ? '\n' : byte;
}

/* Without its indent, which inih takes to continue the line before, and without its comment. */
static bool take_line(struct reading *reading, char *line, size_t size)
{
    size_t length = 0;
    bool is_comment = false;

    for (int byte; (byte = next_byte(reading->stream)) != EOF && byte != '\n';) {
        if (byte == 0 || byte == 0xff)
            return reject_line(reading, "the file is binary or UTF-16; save it as UTF-8");
        is_comment |=
            (byte == '#' || byte == ';') && (length == 0 || strchr(SPACE, line[length - 1]));
        if (is_comment || (length == 0 && strchr(SPACE, byte)))
            continue;
        if (length + 1 == size)
            return reject_line(reading, "it is over 199 bytes long; give this option as a flag");
        line[length++] = (char)byte;
        if (length == strlen(UTF8_MARK) && memcmp(line, UTF8_MARK, length) == 0)
            length = 0;
    }
    while (length > 0 && strchr(SPACE, line[length - 1]))
        length--;
    line[length] = '\0';
    return line[0] != '[' || strcspn(line, "]=") + 1 == length ||
           reject_line(reading, "a [heading] has a line to itself, and sets nothing");
}

static char *read_line(char *line, int size, void *context)
{
    struct reading *reading = context;

    if (feof(reading->stream) || ferror(reading->stream) || reading->error->status != STATUS_DONE)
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
    struct reading reading = {file, fopen(path, "re"), .error = error};

    file->path = path;
    file->count = 0;
    const int bad_line =
        reading.stream ? ini_parse_stream(read_line, &reading, take_entry, &reading) : 0;
    if (!reading.stream || ferror(reading.stream))
        reject(error, "%s: cannot read the configuration: %s", path, strerror(errno));
    if (reading.stream)
        fclose(reading.stream);

    reading.line = (unsigned)bad_line;
    if (bad_line != 0)
        reject_line(&reading, "expected 'name = value', a [heading] or a # comment");
    return error->status == STATUS_DONE;
}
