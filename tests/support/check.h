/* cmocka, with the headers that it needs first, and a check on real numbers. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "ntcq_private.h"

static inline struct ntcq_settings differential_settings(unsigned antenna_count)
{
    struct ntcq_settings settings = ntcq_default_settings(antenna_count);

    settings.mode = NTCQ_MODE_DIFFERENTIAL;
    return settings;
}

#undef fail /* the project has its own; fail_msg() below does without cmocka's */
#undef fail_msg
#define fail_msg(...) (print_error(__VA_ARGS__), print_error("\n"), _fail(__FILE__, __LINE__))

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

#define TEST(name) static void name(void **state __attribute__((unused)))

#define assert_between(value, low, high) check_between(value, low, high, #value, __FILE__, __LINE__)

static inline void check_between(double value, double low, double high, const char *text,
                                 const char *file, int line)
{
    if (value >= low && value <= high)
        return;
    print_error("%s is %.9g, which is not from %.9g to %.9g\n", text, value, low, high);
    _fail(file, line);
}

#endif
