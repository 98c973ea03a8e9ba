/* Records failures. */
#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

struct error *error_set(struct error *error, enum exit_status status, const char *format, ...)
{
    va_list arguments;

    if (error->status != STATUS_DONE)
        return error;
    error->status = status;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
    return error;
}
