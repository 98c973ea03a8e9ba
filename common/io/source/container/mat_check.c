/* An array is an element that holds others: its flags, its shape, its name, and then its numbers or
 * the arrays within it. */
#include "io/source/container/mat_check.h"

#include <matio.h>
#include <sys/stat.h>

#include "io/mat_format.h"

#define MAX_ARRAYS     (1 << 18) /* libmatio keeps about 300 bytes for each */
#define MAX_NAME       4096      /* bytes; MATLAB's have 63 */
#define MAX_FIELD_NAME 256

struct checking {
    struct extraction *extraction;
    FILE *plain;
    bool is_big_endian;
    size_t array_count;
};

/* A stretch of the file. */
struct span {
    uint64_t at, end;
};

struct element {
    uint32_t type;
    struct span content;
};

static uint64_t size_of(struct element element)
{
    return element.content.end - element.content.at;
}

static uint32_t word_at(const struct checking *checking, uint64_t at)
{
    uint8_t bytes[4] = {0};

    if (fseeko(checking->plain, (off_t)at, SEEK_SET) != 0 ||
        fread(bytes, sizeof bytes, 1, checking->plain) != 1)
        return 0;
    return mat_word(bytes, checking->is_big_endian);
}

/* Up to 4 bytes may share their tag, whose first word then has their count in its top half. */
static bool take_element(const struct checking *checking, struct span *rest,
                         struct element *element)
{
    if (rest->at + MAT_TAG_SIZE > rest->end)
        return false;

    const uint32_t first = word_at(checking, rest->at);
    const bool is_small = first >> 16;
    const uint64_t size = is_small ? first >> 16 : word_at(checking, rest->at + 4);
    const uint64_t at = rest->at + (is_small ? 4 : MAT_TAG_SIZE);

    *element = (struct element){first & 0xffff, {at, at + size}};
    rest->at += MAT_TAG_SIZE + (is_small ? 0 : mat_padded(size));
    return is_small ? size <= 4 : at + size <= rest->end;
}

static bool take_count(const struct checking *checking, struct span *rest, double *count)
{
    struct element shape;

    if (!take_element(checking, rest, &shape) || shape.type != MAT_T_INT32 || size_of(shape) % 4 ||
        size_of(shape) < 8 || size_of(shape) > 4 * MAX_AXES)
        return false;
    *count = 1;
    for (uint64_t at = shape.content.at; at < shape.content.end; at += 4)
        *count *= word_at(checking, at);
    return true;
}

static bool take_numbers(const struct checking *checking, struct span *rest, double count)
{
    struct element numbers;

    return take_element(checking, rest, &numbers) && numbers.type <= MAT_T_UINT64 &&
           size_of(numbers) <= INT32_MAX - MAT_TAG_SIZE && Mat_SizeOf(numbers.type) > 0 &&
           (double)size_of(numbers) == count * (double)Mat_SizeOf(numbers.type);
}

static bool take_fields(const struct checking *checking, struct span *rest, double *count)
{
    struct element width;
    struct element names;

    if (!take_element(checking, rest, &width) || width.type != MAT_T_INT32 ||
        rest->at != width.content.at + 4 || !take_element(checking, rest, &names))
        return false;

    const uint32_t name_size = word_at(checking, width.content.at);
    if (name_size == 0 || name_size > MAX_FIELD_NAME || size_of(names) % name_size != 0)
        return false;

    const uint64_t field_count = size_of(names) / name_size;
    *count *= (double)field_count;
    return field_count <= MAX_ARRAYS;
}

static bool take_name(const struct checking *checking, struct span *rest)
{
    struct element name;

    return take_element(checking, rest, &name) &&
           (name.type == MAT_T_INT8 || name.type == MAT_T_UTF8) && size_of(name) <= MAX_NAME;
}

static bool check_array(struct checking *checking, struct span rest, size_t depth);

/* NOLINTNEXTLINE(misc-no-recursion): extraction_check_depth() bounds it */
static bool take_arrays(struct checking *checking, struct span *rest, double count, size_t depth)
{
    struct element array;

    if (count + (double)checking->array_count > MAX_ARRAYS)
        return reject(checking->extraction->error,
                      "%s has over %d cells and fields, which is the limit; save the channel as "
                      "one array",
                      checking->extraction->name, MAX_ARRAYS);
    checking->array_count += (size_t)count;
    for (size_t i = 0; i < (size_t)count; i++)
        if (!take_element(checking, rest, &array) || array.type != MAT_T_MATRIX ||
            (size_of(array) > 0 && !check_array(checking, array.content, depth)))
            return false;
    return true;
}

/* Text, sparse arrays and objects are not looked into, here or by libmatio. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static bool check_array(struct checking *checking, struct span rest, size_t depth)
{
    struct element flags;
    double count;

    if (!extraction_check_depth(checking->extraction, depth) ||
        !take_element(checking, &rest, &flags) || flags.type != MAT_T_UINT32 || size_of(flags) != 8)
        return false;

    const uint32_t bits = word_at(checking, flags.content.at);
    const uint32_t class = bits & 0xff;
    if (class == MAT_C_OPAQUE) { /* it has no shape, but also names its system and its class */
        for (int i = 0; i < 3; i++)
            if (!take_name(checking, &rest))
                return false;
        return take_arrays(checking, &rest, 1, depth + 1);
    }
    if (!take_count(checking, &rest, &count) || !take_name(checking, &rest))
        return false;
    if (class >= MAT_C_DOUBLE && class <= MAT_C_UINT64)
        return count == 0 || (take_numbers(checking, &rest, count) &&
                              (!(bits & MAT_F_COMPLEX) || take_numbers(checking, &rest, count)));
    if (class == MAT_C_STRUCT && !take_fields(checking, &rest, &count))
        return false;
    if (class == MAT_C_STRUCT || class == MAT_C_CELL || class == MAT_C_FUNCTION)
        return take_arrays(checking, &rest, count, depth + 1);
    return class == MAT_C_CHAR || class == MAT_C_SPARSE || class == MAT_C_OBJECT;
}

bool mat_check(struct extraction *extraction, FILE *plain, size_t *variable_count)
{
    struct checking checking = {extraction, plain, mat_is_big_endian(fileno(plain))};
    struct stat status;
    const uint64_t size = fstat(fileno(plain), &status) == 0 ? (uint64_t)status.st_size : 0;

    for (uint64_t at = MAT_HEADER_SIZE; at < size; ++*variable_count) {
        struct span variable = {at, at + MAT_TAG_SIZE + word_at(&checking, at + 4)};

        at = variable.end;
        if (!take_arrays(&checking, &variable, 1, 1))
            return reject(extraction->error,
                          "%s is damaged: its variable number %zu does not hold what it states",
                          extraction->name, *variable_count + 1);
    }
    return true;
}
