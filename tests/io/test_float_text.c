/* The fast printing of floats against the C library's. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "check.h"
#include "io/sink/float_text.h"

static void compare(float value)
{
    char ours[FLOAT_TEXT_SIZE + 1];
    char expected[32];

    *float_text(ours, value) = '\0';
    snprintf(expected, sizeof expected, "%.9g", value);
    assert_string_equal(ours, expected);
}

TEST(floats_of_every_size_print_as_printf_prints_them)
{
    for (uint64_t bits = 0; bits <= UINT32_MAX; bits += 9973) {
        float value;

        memcpy(&value, &(uint32_t){(uint32_t)bits}, sizeof value);
        compare(value);
    }
}

TEST(so_do_ties_and_the_neighbours_of_powers_of_ten)
{
    static const float edges[] = {0, 1e-4F, 1e-3F, 1e-2F, 0.1F, 1, FLT_MIN, FLT_MAX};

    for (size_t i = 0; i < COUNT_OF(edges); i++) {
        compare(-edges[i]);
        compare(nextafterf(edges[i], 0));
        compare(nextafterf(edges[i], 2));
    }
    for (int i = 0; i < 1 << 14; i++)
        compare((float)i / (1 << 14));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(floats_of_every_size_print_as_printf_prints_them),
        cmocka_unit_test(so_do_ties_and_the_neighbours_of_powers_of_ten),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
