/* Names the types of numbers, and reads one of any type and byte order. */
#include "array/number.h"

#include <endian.h>
#include <math.h>
#include <string.h>

const struct number_kind number_kinds[NUMBER_TYPE_COUNT] = {
    [NUMBER_F32] = {true, 4, "float32", "complex64", "cf32"},
    [NUMBER_F64] = {true, 8, "float64", "complex128", "cf64"},
    [NUMBER_F16] = {true, 2, "float16", "complex float16", "cf16"},
    [NUMBER_I8] = {false, 1, "int8", "complex int8", "ci8"},
    [NUMBER_I16] = {false, 2, "int16", "complex int16", "ci16"},
    [NUMBER_I32] = {false, 4, "int32", "complex int32", "ci32"},
    [NUMBER_I64] = {false, 8, "int64", "complex int64", "ci64"},
};

bool number_type_of_size(bool is_float, size_t size, enum number_type *type)
{
    for (*type = 0; *type < NUMBER_TYPE_COUNT; ++*type)
        if (number_kinds[*type].is_float == is_float && number_kinds[*type].size == size)
            return true;
    return false;
}

bool number_type_of_samples(const char *name, size_t length, enum number_type *type)
{
    for (*type = 0; *type < NUMBER_TYPE_COUNT; ++*type)
        if (strlen(number_kinds[*type].sample_name) == length &&
            strncmp(name, number_kinds[*type].sample_name, length) == 0)
            return true;
    return false;
}

/* IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction. */
static double half_value(uint16_t bits)
{
    const int exponent = bits >> 10 & 31;
    const int fraction = bits & 1023;
    double magnitude = exponent ? ldexp(1024 + fraction, exponent - 25) : ldexp(fraction, -24);

    if (exponent == 31)
        magnitude = fraction ? NAN : INFINITY;
    return bits >> 15 ? -magnitude : magnitude;
}

double number_read(struct number_format format, const uint8_t *bytes)
{
    union {
        uint16_t bits16;
        uint32_t bits32;
        uint64_t bits64;
        float narrow;
        double wide;
    } number;

    switch (format.type) {
    case NUMBER_I8:
        return (int8_t)*bytes;
    case NUMBER_I16:
    case NUMBER_F16:
        memcpy(&number, bytes, sizeof number.bits16);
        number.bits16 = format.is_big_endian ? be16toh(number.bits16) : le16toh(number.bits16);
        return format.type == NUMBER_F16 ? half_value(number.bits16) : (int16_t)number.bits16;
    case NUMBER_I64:
    case NUMBER_F64:
        memcpy(&number, bytes, sizeof number.bits64);
        number.bits64 = format.is_big_endian ? be64toh(number.bits64) : le64toh(number.bits64);
        return format.type == NUMBER_F64 ? number.wide : (double)(int64_t)number.bits64;
    default:
        memcpy(&number, bytes, sizeof number.bits32);
        number.bits32 = format.is_big_endian ? be32toh(number.bits32) : le32toh(number.bits32);
        return format.type == NUMBER_F32 ? number.narrow : (double)(int32_t)number.bits32;
    }
}
