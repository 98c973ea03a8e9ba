/* The cells of one line of text, and the numbers in them. */
#ifndef TOOLS_IMPORT_TEXT_CELLS_H
#define TOOLS_IMPORT_TEXT_CELLS_H

#include <stdbool.h>
#include <stddef.h>

#define MAX_CELL 127

enum cell_kind { CELL_EMPTY, CELL_WORDS, CELL_REAL, CELL_COMPLEX };

struct cell {
    enum cell_kind kind;
    double parts[2];
    bool has_point, has_comma; /* as a decimal mark */
    char text[MAX_CELL + 1];
};

/* Reads the cell at *line, and moves past it. False once only empty cells are left.
 *
 * `separator` is ';', '\t', ',' or ' ', which stands for any run of spaces. A number is a, bi,
 * a+bi, a+-bi, a + bi or (a,b), with i or j, and may be in quotes or, if complex, in parentheses.
 */
bool text_next_cell(const char **line, char separator, struct cell *cell);

#endif
