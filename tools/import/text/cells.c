/* Splits lines into cells, and parses real and complex numbers. */
#include "import/text/cells.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t"

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, BLANKS);
}

static bool is_sign(char c)
{
    return c == '+' || c == '-';
}

static bool is_unit(char c)
{
    return c != '\0' && strchr("ijIJ", c);
}

/* Reads [sign] [blanks] number, or a bare i as 1. Returns where it ends, or NULL. */
static const char *read_term(const char *text, double *value)
{
    const double sign = *text == '-' ? -1 : 1;
    char *end;

    text = skip_blanks(text + is_sign(*text));
    if (is_sign(*text) || (text[0] == '0' && tolower((unsigned char)text[1]) == 'x'))
        return NULL;
    *value = sign * strtod(text, &end);
    if (isinf(*value) && !isalpha((unsigned char)*text))
        return NULL; /* it overflowed */
    if (end == text && is_unit(*text))
        *value = sign;
    return end != text || is_unit(*text) ? end : NULL;
}

static enum cell_kind read_sum(const char *text, double parts[2])
{
    text = read_term(text, &parts[0]);
    if (!text)
        return CELL_WORDS;
    if (is_unit(*text)) {
        parts[1] = parts[0];
        parts[0] = 0;
        return text[1] ? CELL_WORDS : CELL_COMPLEX;
    }

    text = skip_blanks(text);
    if (!*text)
        return CELL_REAL;
    if (text[0] == '+' && *skip_blanks(text + 1) == '-')
        text = skip_blanks(text + 1);
    text = is_sign(*text) ? read_term(text, &parts[1]) : NULL;
    return text && is_unit(*text) && !text[1] ? CELL_COMPLEX : CELL_WORDS;
}

/* Cuts off blanks, and these two characters if they enclose the rest. */
static char *unwrap(char *text, char opening, char closing, bool *was_wrapped)
{
    text += strspn(text, BLANKS);

    size_t length = strlen(text);
    while (length > 0 && strchr(BLANKS, text[length - 1]))
        text[--length] = '\0';
    *was_wrapped = length >= 2 && text[0] == opening && text[length - 1] == closing;
    if (*was_wrapped)
        text[length - 1] = '\0';
    return text + *was_wrapped;
}

static enum cell_kind read_number(struct cell *cell)
{
    char copy[sizeof cell->text];
    bool is_in_parentheses;
    bool unused;

    memcpy(copy, cell->text, sizeof copy);
    char *text = unwrap(unwrap(copy, '"', '"', &unused), '(', ')', &is_in_parentheses);
    text = unwrap(text, '\0', '\0', &unused);
    if (!*text)
        return is_in_parentheses ? CELL_WORDS : CELL_EMPTY;

    char *comma = strchr(text, ',');
    cell->has_point = strchr(text, '.');
    if (comma && is_in_parentheses && !is_unit(text[strlen(text) - 1])) {
        double second[2] = {0};

        *comma = '\0';
        bool is_pair = read_sum(text, cell->parts) == CELL_REAL &&
                       read_sum(skip_blanks(comma + 1), second) == CELL_REAL;
        cell->parts[1] = second[0];
        return is_pair ? CELL_COMPLEX : CELL_WORDS;
    }

    cell->has_comma = comma;
    for (; comma; comma = strchr(comma, ','))
        *comma = '.';

    /* A lone i is a column's name, and (1.5) may be a spreadsheet's way to write -1.5. */
    enum cell_kind kind = is_unit(*text) && !text[1] ? CELL_WORDS : read_sum(text, cell->parts);
    return kind == CELL_REAL && is_in_parentheses ? CELL_WORDS : kind;
}

/* Between blanks, a sign that stands alone joins the two halves of "a + bi". */
static bool joins_halves(const char *first, const char *blank)
{
    const char *next = skip_blanks(blank);

    return (is_sign(next[0]) && (next[1] == ' ' || next[1] == '\t')) ||
           (blank > first && is_sign(blank[-1]));
}

static const char *find_end(const char *first, char separator)
{
    const char *c = first;
    char awaited = '\0'; /* to close a quote or a parenthesis */

    for (; *c; c++) {
        if (awaited)
            awaited = (char)(*c == awaited ? '\0' : awaited);
        else if (*c == '"' || *c == '(')
            awaited = (char)(*c == '(' ? ')' : '"');
        else if (separator == ' ' ? strchr(BLANKS, *c) && !joins_halves(first, c) : *c == separator)
            break;
        else if (separator == ' ' && strchr(BLANKS, *c))
            c = skip_blanks(c) - 1;
    }
    return c;
}

bool text_next_cell(const char **line, char separator, struct cell *cell)
{
    const char filler[] = {' ', '\t', separator, '\0'};
    const char *first = separator == ' ' ? skip_blanks(*line) : *line;

    if (!first[strspn(first, filler)])
        return false;

    const char *end = find_end(first, separator);
    const size_t length = (size_t)(end - first);
    *cell = (struct cell){.kind = CELL_WORDS};
    memcpy(cell->text, first, length < MAX_CELL ? length : MAX_CELL);
    if (length <= MAX_CELL)
        cell->kind = read_number(cell);
    *line = end + (*end != '\0');
    return true;
}
