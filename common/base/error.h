/* Carries a failure's words and exit status from where it happened up to main(). */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <stdbool.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

#define ERROR_SIZE 1024

enum exit_status { STATUS_DONE, STATUS_FAILED, STATUS_BAD_INPUT };

struct error {
    enum exit_status status;
    char text[ERROR_SIZE];
};

/* The first failure stands, so clean-up cannot hide its cause. Returns `error`. */
PRINTF_LIKE(3)
struct error *error_set(struct error *error, enum exit_status status, const char *format, ...);

static inline bool error_is_false(const struct error *error)
{
    (void)error;
    return false;
}

/* Both are false, for `return fail(...)`. reject() is for the user's usage or input. */
#define fail(error, ...)   error_is_false(error_set(error, STATUS_FAILED, __VA_ARGS__))
#define reject(error, ...) error_is_false(error_set(error, STATUS_BAD_INPUT, __VA_ARGS__))

#endif
