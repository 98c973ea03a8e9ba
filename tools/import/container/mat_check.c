/* An array is a row of elements: its flags, its shape, its name, and then its numbers or the arrays
 * within it. */
#include "import/container/mat_check.h"

#include <math.h>
#include <matio.h>

#include "io/mat_format.h"

#define FIRST_NUMBERS 3         /* the index of that element */
#define MAX_ARRAYS    (1 << 18) /* libmatio takes the cells that it has no memory for as empty */

struct checking {
    struct extraction *extraction;
    FILE *plain;
    bool is_big_endian;
    size_t array_count;
};

/* 0 past the end. */
static uint32_t word_at(const struct checking *checking, uint64_t at)
{
    uint8_t bytes[4] = {0};

    if (fseeko(checking->plain, (off_t)at, SEEK_SET) != 0 ||
        fread(bytes, sizeof bytes, 1, checking->plain) != 1)
        return 0;
    return mat_word(bytes, checking->is_big_endian);
}

struct element {
    uint32_t type;
    uint64_t content, size, end;
};

/* Up to 4 bytes may lie within their tag, whose first word then has their count in its top half. */
static struct element element_at(const struct checking *checking, uint64_t at)
{
    const uint32_t tag = word_at(checking, at);

    if (tag >> 16)
        return (struct element){tag & 0xffff, at + 4, tag >> 16, at + MAT_TAG_SIZE};

    const uint64_t size = word_at(checking, at + 4);
    return (struct element){tag, at + MAT_TAG_SIZE, size, at + MAT_TAG_SIZE + mat_padded(size)};
}

static bool count_array(struct checking *checking, size_t depth)
{
    return extraction_check_depth(checking->extraction, depth) &&
           (++checking->array_count <= MAX_ARRAYS ||
            reject(checking->extraction->error,
                   "%s has over %d cells and fields, which is the limit; save the channel as one "
                   "array",
                   checking->extraction->name, MAX_ARRAYS));
}

/* A struct array holds an array for each field of each struct. */
static bool is_complete(uint32_t flags, double count, double held)
{
    const uint32_t class = flags & 0xff;

    if (count == 0)
        return true;
    if (class >= MAT_C_DOUBLE && class <= MAT_C_UINT64)
        return held == (flags & MAT_F_COMPLEX ? 2 : 1);
    return class == MAT_C_CELL ? held == count : class != MAT_C_STRUCT || fmod(held, count) == 0;
}

/* NOLINTNEXTLINE(misc-no-recursion): count_array() bounds it */
static bool check_array(struct checking *checking, struct element array, size_t depth)
{
    const uint64_t end = array.content + array.size;
    const uint32_t flags = array.size ? word_at(checking, array.content + MAT_TAG_SIZE) : 0;
    const uint32_t class = flags & 0xff;
    const bool is_numeric = class >= MAT_C_DOUBLE && class <= MAT_C_UINT64;
    struct element inner = {.end = array.content};
    double count = 1;
    double held = 0; /* runs of numbers, or arrays */

    if (array.type != MAT_T_MATRIX || !count_array(checking, depth))
        return false;
    if (class == MAT_C_CHAR || class == MAT_C_SPARSE || class == MAT_C_OBJECT)
        return true; /* these are never read */
    for (size_t index = 0; inner.end < end && (inner = element_at(checking, inner.end)).type;
         index++) {
        const bool is_numbers = is_numeric && index >= FIRST_NUMBERS;

        if (inner.content + inner.size > end ||
            (is_numbers && inner.size >= INT32_MAX - MAT_TAG_SIZE))
            return false;
        for (uint64_t i = 0; index == 1 && i < inner.size; i += 4)
            count *= word_at(checking, inner.content + i);
        if (is_numbers ? (double)inner.size != count * (double)Mat_SizeOf(inner.type)
                       : inner.type == MAT_T_MATRIX && !check_array(checking, inner, depth + 1))
            return false;
        held += is_numbers || inner.type == MAT_T_MATRIX;
    }
    return is_complete(flags, count, held);
}

bool mat_check(struct extraction *extraction, FILE *plain, size_t *variable_count)
{
    struct checking checking = {extraction, plain, mat_is_big_endian(fileno(plain))};
    const off_t size = fseeko(plain, 0, SEEK_END) == 0 ? ftello(plain) : 0;

    for (uint64_t at = MAT_HEADER_SIZE; (off_t)at < size;) {
        const struct element variable = element_at(&checking, at);

        at = variable.content + variable.size;
        ++*variable_count;
        if (!check_array(&checking, variable, 1))
            return reject(extraction->error,
                          "%s is damaged: its variable number %zu does not hold what it states",
                          extraction->name, *variable_count);
    }
    return true;
}
