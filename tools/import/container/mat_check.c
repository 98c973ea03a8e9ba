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

/* NOLINTNEXTLINE(misc-no-recursion): extraction_check_depth() bounds it */
static bool check_array(struct checking *checking, uint64_t at, uint64_t end, size_t depth)
{
    const uint32_t flags = word_at(checking, at + MAT_TAG_SIZE);
    const uint32_t class = flags & 0xff;
    const bool is_numeric = class >= MAT_C_DOUBLE && class <= MAT_C_UINT64;
    double count = 1;
    double held = 0; /* numbers or arrays */

    if (class == MAT_C_CHAR || class == MAT_C_SPARSE || class == MAT_C_OBJECT)
        return true; /* these are never read */
    for (size_t index = 0; at + MAT_TAG_SIZE <= end && word_at(checking, at) != 0; index++) {
        const uint32_t tag = word_at(checking, at);
        const uint32_t type = tag & 0xffff;
        const uint32_t small_size = tag >> 16; /* of up to 4 bytes that lie within the tag */
        const uint32_t size = small_size ? small_size : word_at(checking, at + 4);
        const uint64_t content = at + (small_size ? 4 : MAT_TAG_SIZE);

        if (content + size > end)
            return false;
        for (uint64_t i = 0; index == 1 && i < size; i += 4)
            count *= word_at(checking, content + i);
        if (is_numeric && index >= FIRST_NUMBERS &&
            (size > INT32_MAX - MAT_TAG_SIZE || size != count * (double)Mat_SizeOf(type)))
            return false;
        if (type == MAT_T_MATRIX && ++checking->array_count > MAX_ARRAYS)
            return reject(
                checking->extraction->error,
                "%s has over %d cells and fields, which is the limit; save the channel as "
                "one array",
                checking->extraction->name, MAX_ARRAYS);
        if (type == MAT_T_MATRIX && size > 0 &&
            !(extraction_check_depth(checking->extraction, depth + 1) &&
              check_array(checking, content, content + size, depth + 1)))
            return false;
        held += is_numeric ? index >= FIRST_NUMBERS && size > 0 : type == MAT_T_MATRIX;
        at += MAT_TAG_SIZE + (small_size ? 0 : mat_padded(size));
    }
    if (is_numeric)
        return count == 0 || held == (flags & MAT_F_COMPLEX ? 2 : 1);
    return class == MAT_C_CELL ? held == count
                               : class != MAT_C_STRUCT || !count || !fmod(held, count);
}

bool mat_check(struct extraction *extraction, FILE *plain, size_t *variable_count)
{
    struct checking checking = {extraction, plain, mat_is_big_endian(fileno(plain))};
    const off_t size = fseeko(plain, 0, SEEK_END) == 0 ? ftello(plain) : 0;

    for (uint64_t at = MAT_HEADER_SIZE, end; (off_t)at < size; at = end) {
        end = at + MAT_TAG_SIZE + word_at(&checking, at + 4);
        ++*variable_count;
        if (word_at(&checking, at) != MAT_T_MATRIX ||
            !check_array(&checking, at + MAT_TAG_SIZE, end, 1))
            return reject(extraction->error,
                          "%s is damaged: its variable number %zu does not hold what it states",
                          extraction->name, *variable_count);
    }
    return true;
}
