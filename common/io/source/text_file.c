/* Tables of numbers in text, as MATLAB, Octave, NumPy and spreadsheets save them, as a source. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/source/array_source.h"
#include "io/source/findings.h"
#include "io/source/reader.h"
#include "io/source/text/table.h"
#include "io/spool.h"

/* A header that names the parts has joined them already. --axes may say so once more. */
static bool drop_parts_axis(const struct table *table, struct source_config *config,
                            struct error *error)
{
    const enum part_order order = table->columns.parts;

    if (!config->axes || !strstr(config->axes, "iq"))
        return true;
    if (strcmp(config->axes, order == PARTS_IN_HALVES ? "frame,iq,antenna" : "frame,antenna,iq") !=
        0)
        return reject(error,
                      "%s: its header does not agree with --axes %s; it names the parts itself, so "
                      "leave out iq",
                      table->name, config->axes);
    config->axes = "frame,antenna";
    return true;
}

static bool check_real_table(const struct table *table, struct source_config *config,
                             struct error *error)
{
    switch (table->columns.parts) {
    case PARTS_UNNAMED:
        return true;
    case PARTS_ABSENT:
        return config->content != CONTENT_TRACE ||
               reject(error,
                      "%s has one real number for each antenna or bin that its header names, and "
                      "amplitudes alone give no beam; save real and imaginary parts",
                      table->name);
    case PARTS_MUDDLED:
        return (config->axes && !strstr(config->axes, "iq")) ||
               reject(error,
                      "%s: its columns must be real and imaginary parts, one name for each, as in "
                      "re0,im0,re1,im1 or re0,re1,im0,im1",
                      table->name);
    default:
        return drop_parts_axis(table, config, error);
    }
}

static void doubt_columns(const struct source *source, const struct source_config *config,
                          const struct table *table)
{
    if (table->columns.stray[0])
        findings_doubt(
            source->findings,
            "%s: the column '%s' is not numbered as the others are, so all are read as the "
            "channel in the file's order; if it is something else, remove it",
            source->name, table->columns.stray);
    if (columns_join_parts(&table->columns) && table->entry_count == 1 && !config->antenna_count)
        findings_doubt(source->findings,
                       "%s has one sample in each row, and all are read as one frame; if they are "
                       "several, pass --axes frame,antenna, and --antennas M for the rows in each",
                       source->name);
}

static bool adopt_table(struct source *source, struct source_config config,
                        const struct table *table, struct error *error)
{
    struct array array = {
        2, {table->row_count, table->entry_count}, .format = native_format(NUMBER_F64)};

    doubt_columns(source, &config, table);
    array_lay_out(&array, true);
    if (!table->has_complex && !columns_join_parts(&table->columns))
        array.part_stride = 0;
    return (table->has_complex || check_real_table(table, &config, error)) &&
           spool_adopt(source->fd, table->spool, error) &&
           source_read_array(source, &config, &array, "the table", error);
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
    text_free_table(table);
    return is_read;
}
