/* Parses and formats .npy headers, whose body is a Python dictionary with three keys. */
#include "io/npy.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/sizes.h"
#include "base/text.h"
#include "io/part_names.h"

#define MAGIC_SIZE   (sizeof NPY_MAGIC - 1)
#define LENGTH_AT    (MAGIC_SIZE + 2) /* after the major and minor version */
#define V1_BODY_AT   (LENGTH_AT + 2)
#define LONGEST_AXIS (UINT64_C(1) << 60)

enum key { KEY_TYPE = 1, KEY_ORDER = 2, KEY_SHAPE = 4, ALL_KEYS = 7 };

static const char *const time_fields[] = {
    [NPY_RADIO_TIME] = "time_ns", [NPY_HOST_TIME] = "host_ns", [NPY_READING_TIME] = "read_ns"};

struct cursor {
    const uint8_t *next, *end;
};

static void skip_space(struct cursor *cursor)
{
    while (cursor->next < cursor->end && isspace(*cursor->next))
        cursor->next++;
}

static bool take(struct cursor *cursor, const char *word)
{
    size_t length = strlen(word);

    skip_space(cursor);
    if ((size_t)(cursor->end - cursor->next) < length || memcmp(cursor->next, word, length) != 0)
        return false;
    cursor->next += length;
    return true;
}

static bool take_string(struct cursor *cursor, char *text, size_t capacity)
{
    if (!take(cursor, "'") && !take(cursor, "\""))
        return false;

    const uint8_t *close =
        memchr(cursor->next, cursor->next[-1], (size_t)(cursor->end - cursor->next));
    if (!close || (size_t)(close - cursor->next) >= capacity)
        return false;
    snprintf(text, capacity, "%.*s", (int)(close - cursor->next), (const char *)cursor->next);
    cursor->next = close + 1;
    return true;
}

static bool take_number(struct cursor *cursor, uint64_t *number)
{
    skip_space(cursor);
    const uint8_t *first = cursor->next;

    for (*number = 0; cursor->next < cursor->end && isdigit(*cursor->next); cursor->next++) {
        *number = 10 * *number + (unsigned)(*cursor->next - '0');
        if (*number > LONGEST_AXIS)
            return false;
    }
    if (cursor->next == first)
        return false;
    take(cursor, "L"); /* as Python 2 wrote long integers */
    return true;
}

static bool take_shape(struct cursor *cursor, struct array *array)
{
    if (!take(cursor, "("))
        return false;
    for (array->axis_count = 0; !take(cursor, ")");) {
        if (array->axis_count == MAX_AXES ||
            !take_number(cursor, &array->shape[array->axis_count++]))
            return false;
        if (!take(cursor, ","))
            return take(cursor, ")");
    }
    return true;
}

/* Records of a real and an imaginary part are complex numbers. */
static bool take_fields(struct cursor *cursor, struct npy_header *header)
{
    char names[2][32];
    char types[2][sizeof header->type] = {""};

    for (size_t i = 0; i < 2; i++)
        if (!take(cursor, i ? "," : "[") || !take(cursor, "(") ||
            !take_string(cursor, names[i], sizeof names[i]) || !take(cursor, ",") ||
            !take_string(cursor, types[i], sizeof types[i]) || !take(cursor, ")"))
            return false;
    memcpy(header->type, types[0], sizeof header->type);
    header->has_pairs = true;
    return take(cursor, "]") && strcmp(types[0], types[1]) == 0 &&
           names_are_parts(names[0], names[1]);
}

static bool take_timed_fields(struct cursor *cursor, struct npy_header *header)
{
    struct array frame;
    char name[32];

    if (!take(cursor, "[") || !take(cursor, "(") || !take_string(cursor, name, sizeof name))
        return false;
    for (enum npy_clock clock = NPY_RADIO_TIME; clock <= NPY_READING_TIME; clock++)
        header->clock = strcmp(name, time_fields[clock]) == 0 ? clock : header->clock;
    if (header->clock == NPY_UNTIMED || !take(cursor, ", '<i8'), (") ||
        !take_string(cursor, name, sizeof name) || !take(cursor, ",") ||
        !take_string(cursor, header->type, sizeof header->type) || !take(cursor, ",") ||
        !take_shape(cursor, &frame) || frame.axis_count != 3)
        return false;
    memcpy(header->array.shape + 1, frame.shape, 3 * sizeof *frame.shape);
    return take(cursor, ")") && take(cursor, "]");
}

static bool take_type(struct cursor *cursor, struct npy_header *header)
{
    struct cursor pairs = *cursor;
    struct cursor timed = *cursor;

    if (take_fields(&pairs, header))
        *cursor = pairs;
    else if (take_timed_fields(&timed, header))
        *cursor = timed;
    else
        return take_string(cursor, header->type, sizeof header->type);
    return true;
}

/* Returns the key, or 0 if the entry is not one of the three. */
static unsigned take_entry(struct cursor *cursor, struct npy_header *header)
{
    char key[16];

    if (!take_string(cursor, key, sizeof key) || !take(cursor, ":"))
        return 0;
    if (strcmp(key, "descr") == 0)
        return take_type(cursor, header) ? KEY_TYPE : 0;
    if (strcmp(key, "shape") == 0)
        return take_shape(cursor, &header->array) ? KEY_SHAPE : 0;
    if (strcmp(key, "fortran_order") != 0)
        return 0;
    header->array.is_column_major = take(cursor, "True");
    return header->array.is_column_major || take(cursor, "False") ? KEY_ORDER : 0;
}

static const char *parse_body(struct cursor cursor, struct npy_header *header)
{
    static const char damaged[] = "its .npy header is damaged";
    unsigned keys = 0;

    if (!take(&cursor, "{"))
        return damaged;
    while (!take(&cursor, "}")) {
        unsigned key = take_entry(&cursor, header);

        if (!key && take(&cursor, "["))
            return "it holds records, and not of just a real and then an imaginary part of one "
                   "type, or of a time and a frame as 'ntcq-ue --record' writes them";
        if (!key || (keys & key))
            return damaged;
        keys |= key;
        take(&cursor, ",");
    }
    skip_space(&cursor);
    return keys == ALL_KEYS && cursor.next == cursor.end ? NULL : damaged;
}

/* A byte order, a letter for the kind, and an entry's size. One byte has no order. */
static bool read_type(const char *type, bool has_pairs, struct array *array)
{
    if (strlen(type) < 3 || !strchr("cfi", type[1]) ||
        !(strchr("<>", type[0]) || strcmp(type, "|i1") == 0))
        return false;

    char *end;
    const bool is_complex = type[1] == 'c';
    const size_t size = strtoul(type + 2, &end, 10);
    enum number_type found;
    if (*end || (is_complex && (has_pairs || size % 2)) ||
        !number_type_of_size(type[1] != 'i', is_complex ? size / 2 : size, &found))
        return false;
    array->format = (struct number_format){found, type[0] == '>'};
    array_lay_out(array, is_complex || has_pairs);
    return true;
}

const char *npy_parse_header(const uint8_t *bytes, size_t size, struct npy_header *header)
{
    static const char truncated[] = "its .npy header is truncated, or longer than any channel's";

    if (memcmp(bytes, NPY_MAGIC, fewer(size, MAGIC_SIZE)) != 0)
        return "it is not a .npy file; if it is raw complex64, give it another extension";
    if (size < LENGTH_AT + 4)
        return truncated;
    if (bytes[MAGIC_SIZE] < 1 || bytes[MAGIC_SIZE] > 3)
        return "its .npy version is not 1, 2 or 3";

    size_t body_at = LENGTH_AT + (bytes[MAGIC_SIZE] == 1 ? 2 : 4);
    size_t length = 0;
    for (size_t i = body_at; i > LENGTH_AT; i--)
        length = length << 8 | bytes[i - 1];
    if (length > size - body_at)
        return truncated;

    *header = (struct npy_header){.array.offset = body_at + length};

    const char *fault =
        parse_body((struct cursor){bytes + body_at, bytes + body_at + length}, header);
    if (!fault && header->clock != NPY_UNTIMED) {
        const bool is_list = header->array.axis_count == 1 && !header->array.is_column_major;

        header->array.axis_count = 4;
        return is_list && read_type(header->type, false, &header->array)
                   ? NULL
                   : "its timed frames are not a list of numeric arrays";
    }
    header->is_numeric = !fault && read_type(header->type, header->has_pairs, &header->array);
    return fault;
}

/* The body is cut to fit, and filled up with spaces. */
static void format_header(uint8_t *bytes, size_t size, const char *type, const char *shape)
{
    const uint8_t version_and_length[] = {1, 0, (uint8_t)(size - V1_BODY_AT), 0};
    char body[NPY_TIMED_HEADER_SIZE] = "";

    memcpy(bytes, NPY_MAGIC, MAGIC_SIZE);
    memcpy(bytes + MAGIC_SIZE, version_and_length, sizeof version_and_length);
    TEXT_APPEND(body, "{'descr': %s, 'fortran_order': False, 'shape': (%s), }%*s", type, shape,
                (int)size, "");
    memcpy(bytes + V1_BODY_AT, body, size - V1_BODY_AT);
    bytes[size - 1] = '\n';
}

void npy_format_header(uint8_t bytes[NPY_HEADER_SIZE], const struct array *array)
{
    char type[32] = "";
    char shape[NPY_HEADER_SIZE] = "";

    TEXT_APPEND(type, "'<%c%zu'",
                array->part_stride                          ? 'c'
                : number_kinds[array->format.type].is_float ? 'f'
                                                            : 'i',
                array->entry_size);
    for (size_t i = 0; i < array->axis_count; i++)
        TEXT_APPEND(shape, "%s%" PRIu64, i ? ", " : "", array->shape[i]);
    format_header(bytes, NPY_HEADER_SIZE, type, shape);
}

void npy_format_timed_header(uint8_t bytes[NPY_TIMED_HEADER_SIZE], enum npy_clock clock,
                             const uint64_t shape[4])
{
    char type[NPY_HEADER_SIZE] = "";
    char count[32] = "";

    TEXT_APPEND(type, "[('%s', '<i8'), ('h', '<c8', (%" PRIu64 ", %" PRIu64 ", %" PRIu64 "))]",
                time_fields[clock], shape[1], shape[2], shape[3]);
    TEXT_APPEND(count, "%" PRIu64 ",", shape[0]);
    format_header(bytes, NPY_TIMED_HEADER_SIZE, type, count);
}
