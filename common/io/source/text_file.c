/* Tables of numbers in text, as MATLAB, Octave, NumPy and spreadsheets save them, as a source. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/source/array.h"
#include "io/source/reader.h"
#include "io/source/text/table.h"
#include "io/spool.h"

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
        .is_padded = !table->has_complex,
        .format = SPOOL_FORMAT,
    };

    if (!table->has_complex && !split_columns(table, &array, &config, error))
        return false;
    return array_find_axes(&array, source->name, &config, &axes, error) &&
           spool_adopt(source->fd, table->spool, error) &&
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
