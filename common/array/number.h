/* The types in which files and streams hold a real or an imaginary part. */
#ifndef ARRAY_NUMBER_H
#define ARRAY_NUMBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum number_type {
    NUMBER_F32,
    NUMBER_F64,
    NUMBER_F16,
    NUMBER_I8,
    NUMBER_I16,
    NUMBER_I32,
    NUMBER_I64,
    NUMBER_TYPE_COUNT,
};

#define SAMPLE_TYPE_NAMES "cf32, cf64, cf16, ci8, ci16, ci32 or ci64"

struct number_kind {
    bool is_float;
    size_t size;
    const char *name, *complex_name; /* as NumPy has them, where it does */
    const char *sample_name;         /* of a pair of them, as SigMF and --samples have it */
};

extern const struct number_kind number_kinds[NUMBER_TYPE_COUNT];

struct number_format {
    enum number_type type;
    bool is_big_endian;
};

static inline struct number_format native_format(enum number_type type)
{
    return (struct number_format){type, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__};
}

static inline size_t number_size(struct number_format format)
{
    return number_kinds[format.type].size;
}

/* Both are false if there is no such type. Integers are signed. */
bool number_type_of_size(bool is_float, size_t size, enum number_type *type);
bool number_type_of_samples(const char *name, size_t length, enum number_type *type);

double number_read(struct number_format format, const uint8_t *bytes);

#endif
