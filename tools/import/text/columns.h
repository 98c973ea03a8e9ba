/* Which entry of a row each column fills, as the header says. */
#ifndef TOOLS_IMPORT_TEXT_COLUMNS_H
#define TOOLS_IMPORT_TEXT_COLUMNS_H

#include "base/error.h"
#include "import/text/column_name.h"

enum part_order {
    PARTS_UNNAMED,
    PARTS_ABSENT,  /* each column is an antenna or a bin of its own */
    PARTS_MUDDLED, /* they are named, but do not pair up */
    PARTS_MIXED,   /* as re, im, re, im */
    PARTS_IN_HALVES,
};

enum column_use { USE_WHOLE, USE_REAL, USE_IMAGINARY, USE_NONE };

struct column {
    struct column_name name;
    enum column_use use;
    size_t entry;
};

struct columns {
    struct column
        *list; /* NULL if the header does not fit the rows, and all are used as they come */
    size_t count, entry_count;
    enum part_order parts;
    bool has_numbers;         /* the first row does, in every column that is used */
    bool is_telling;          /* the names are clearly a header's, and neither prose nor a row */
    bool is_sorted;           /* by their numbers, into another order */
    char stray[MAX_CELL + 1]; /* a used column that is not numbered as the rest are */
    char left_out[200];       /* the names of unused columns beside an index, in quotes */
};

/* Replaces what a zeroed or earlier struct holds. It fails only if memory is short. */
bool columns_read(struct columns *columns, const char *header, const char *first_row,
                  char separator, struct error *error);

/* Leaves it zeroed. */
void columns_free(struct columns *columns);

/* Whether a line is a header by its column of notes, though its other names may be numbers. */
bool columns_name_notes(const char *line);

static inline bool column_is_used(const struct columns *columns, size_t column)
{
    return column >= columns->count || columns->list[column].use != USE_NONE;
}

static inline bool columns_join_parts(const struct columns *columns)
{
    return columns->parts == PARTS_MIXED || columns->parts == PARTS_IN_HALVES;
}

#endif
