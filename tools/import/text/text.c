/* Imports tables of numbers in text, as MATLAB, Octave, NumPy and spreadsheets save them. */
#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/unicode.h"
#include "import/text/table.h"

#define CHUNK_SIZE 4096

/* A header that names the parts has joined them already. --axes may say so once more. */
static bool drop_parts_axis(const struct import *import, enum part_order order)
{
    const char *axes = import->request->axes.text;

    import->answer->has_joined_parts = strstr(axes, "iq");
    return !import->answer->has_joined_parts ||
           strcmp(axes, order == PARTS_IN_HALVES ? "frame,iq,antenna" : "frame,antenna,iq") == 0 ||
           reject(import->error,
                  "%s: its header does not agree with --axes %s; it names the parts itself, so "
                  "leave out iq",
                  import->name, axes);
}

static bool check_real_table(const struct import *import, const struct table *table)
{
    const char *axes = import->request->axes.text;
    struct error *error = import->error;

    switch (table->columns.parts) {
    case PARTS_UNNAMED:
        return true;
    case PARTS_ABSENT:
        return import->request->frame.content != CONTENT_TRACE ||
               reject(error,
                      "%s has one real number for each antenna or bin that its header names, and "
                      "amplitudes alone give no beam; save real and imaginary parts",
                      table->name);
    case PARTS_MUDDLED:
        return (axes[0] && !strstr(axes, "iq")) ||
               reject(error,
                      "%s: its columns must be real and imaginary parts, one name for each, as in "
                      "re0,im0,re1,im1 or re0,re1,im0,im1",
                      table->name);
    default:
        return drop_parts_axis(import, table->columns.parts);
    }
}

static void doubt_columns(const struct import *import, const struct table *table)
{
    if (table->columns.stray[0])
        import_note(import->answer, NOTE_DOUBT,
                    "%s: the column '%s' is not numbered as the others are, so all are read as the "
                    "channel in the file's order; if it is something else, remove it",
                    import->name, table->columns.stray);
    if (columns_join_parts(&table->columns) && table->entry_count == 1 &&
        !import->request->frame.antenna_count)
        import_note(import->answer, NOTE_DOUBT,
                    "%s has one sample in each row, and all are read as one frame; if they are "
                    "several, pass --axes frame,antenna, and --antennas M for the rows in each",
                    import->name);
}

static bool describe_table(const struct import *import, const struct table *table)
{
    struct array *array = &import->answer->array;

    *array = (struct array){
        2, {table->row_count, table->entry_count}, .format = native_format(NUMBER_F64)};
    doubt_columns(import, table);
    array_lay_out(array, true);
    if (!table->has_complex && !columns_join_parts(&table->columns))
        array->part_stride = 0;
    return table->has_complex || check_real_table(import, table);
}

static bool convert_utf16(const struct import *import, const char *encoding, off_t at, FILE *utf8)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    char from[CHUNK_SIZE];
    char to[2 * CHUNK_SIZE];

    for (ssize_t size; (size = pread(import->request->fd, from, sizeof from, at)) > 0;) {
        size_t unread = (size_t)size;
        size_t left = sizeof to;

        iconv(converter, &(char *){from}, &unread, &(char *){to}, &left);
        if (unread == (size_t)size || !spool_write(utf8, to, sizeof to - left, import->error))
            break;
        at += size - (ssize_t)unread;
    }
    iconv_close(converter);
    return ((uint64_t)at == import->file_size ||
            reject(import->error,
                   "%s begins as UTF-16, and is cut off or goes on in another encoding",
                   import->name)) &&
           spool_seek(utf8, 0, import->error);
}

/* Standard input may be part way through its file. */
static bool open_lines(const struct import *import, struct text_lines *lines)
{
    const int fd = import->request->fd;
    const off_t start = lseek(fd, 0, SEEK_CUR);
    uint8_t first[2];
    const char *encoding = pread(fd, first, 2, start) == 2 ? utf16_name(first, 2) : NULL;

    if (encoding)
        return (lines->stream = spool_open(import->error)) &&
               convert_utf16(import, encoding, start, lines->stream);
    lines->stream = fdopen(dup(fd), "rb");
    return lines->stream ||
           fail(import->error, "%s: cannot read it: %s", import->name, strerror(errno));
}

bool import_text(const struct import *import)
{
    struct table *table = calloc(1, sizeof *table);

    if (!table)
        return fail(import->error, "out of memory");
    table->name = import->name;
    table->answer = import->answer;
    table->spool = import->spool;

    const bool is_read = open_lines(import, &table->lines) &&
                         text_read_table(table, import->error) && describe_table(import, table);
    text_free_table(table);
    return is_read;
}
