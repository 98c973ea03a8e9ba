/* Tables of numbers in text, as MATLAB, Octave, NumPy and spreadsheets save them, as a source. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/source_formats.h"
#include "io/text_table.h"

#define TEXT_EVIDENCE 64 /* bytes; real samples are never this many printable ones in a row */

bool source_looks_like_text(const uint8_t *bytes, size_t size)
{
    const enum text_encoding encoding = text_encoding_of(bytes, size);
    const size_t step = encoding == TEXT_BYTES ? 1 : 2;
    size_t foreign = 0;

    for (size_t i = encoding == TEXT_UTF16_BE; i < size; i += step) {
        if (bytes[i] < 0x80 && !isprint(bytes[i]) && !isspace(bytes[i]))
            return false;
        foreign += bytes[i] >= 0x80 || (step == 2 && (i ^ 1) < size && bytes[i ^ 1]);
    }
    return size >= TEXT_EVIDENCE && 10 * foreign * step < size;
}

/* Drops the imaginary parts, which are all 0, from the spool. */
static bool narrow_to_real(const struct table *table, uint64_t count, struct error *error)
{
    const int fd = fileno(table->spool);
    bool is_done = fflush(table->spool) == 0;
    double pairs[1024];

    for (uint64_t done = 0, chunk = 0; is_done && done < count; done += chunk) {
        chunk = count - done < 512 ? count - done : 512;
        is_done = pread(fd, pairs, 16 * chunk, (off_t)(16 * done)) == (ssize_t)(16 * chunk);
        for (size_t i = 0; is_done && i < chunk; i++)
            pairs[i] = pairs[2 * i];
        is_done =
            is_done && pwrite(fd, pairs, 8 * chunk, (off_t)(8 * done)) == (ssize_t)(8 * chunk);
    }
    return (is_done && ftruncate(fd, (off_t)(8 * count)) == 0) ||
           fail(error, "%s: cannot convert it: %s", table->name, strerror(errno));
}

/* Columns of real and imaginary parts are two axes, if the header or --axes says in which order. */
static bool split_columns(const struct table *table, struct array *array,
                          struct source_config *config, struct error *error)
{
    static const char alternate[] = "frame,antenna,iq";
    static const char in_halves[] = "frame,iq,antenna";
    const enum part_order named = table->header.parts;

    if (!config->axes && (named == PARTS_ALTERNATE || named == PARTS_IN_HALVES))
        config->axes = named == PARTS_ALTERNATE ? alternate : in_halves;
    if (!config->axes)
        return named != PARTS_MUDDLED ||
               reject(error,
                      "%s: its columns must be real and imaginary parts, one name for each, as in "
                      "re0,im0,re1,im1 or re0,re1,im0,im1",
                      table->name);

    const bool alternates = strcmp(config->axes, alternate) == 0;
    if ((!alternates && strcmp(config->axes, in_halves) != 0) || array->shape[1] % 2 != 0)
        return true;
    if (named != PARTS_UNNAMED && named != (alternates ? PARTS_ALTERNATE : PARTS_IN_HALVES))
        return reject(error, "%s: its header does not agree with --axes %s", table->name,
                      config->axes);
    array->axis_count = 3;
    array->shape[2] = alternates ? 2 : array->shape[1] / 2;
    array->shape[1] = alternates ? array->shape[1] / 2 : 2;
    return true;
}

static bool adopt_table(struct source *source, struct source_config config,
                        const struct table *table, struct error *error)
{
    struct axes axes;
    struct array array = {
        .title = "the table",
        .axis_count = 2,
        .shape = {table->row_count, table->column_count - table->header.has_index},
        .is_complex = table->has_complex,
        .format = SPOOL_FORMAT,
    };

    if (!table->has_complex && !narrow_to_real(table, array.shape[0] * array.shape[1], error))
        return false;
    if (!table->has_complex && !split_columns(table, &array, &config, error))
        return false;
    return array_find_axes(&array, source->name, &config, &axes, error) &&
           spool_adopt(source, table->spool, error) &&
           source_read_array(source, &array, &axes, error);
}

bool source_open_text(struct source *source, const struct source_config *config,
                      const struct file_head *head, struct error *error)
{
    struct table *table = calloc(1, sizeof *table);

    if (!table)
        return fail(error, "out of memory");
    table->name = source->name;
    table->lines.encoding = text_encoding_of(head->bytes, head->size);
    table->lines.stream = fdopen(dup(source->fd), "rb");
    table->spool = spool_open(error);

    bool is_read = table->spool &&
                   (table->lines.stream ||
                    fail(error, "%s: cannot read it: %s", source->name, strerror(errno))) &&
                   text_read_table(table, error) && adopt_table(source, *config, table, error);
    if (table->lines.stream)
        fclose(table->lines.stream);
    if (table->spool)
        fclose(table->spool);
    free(table);
    return is_read;
}
