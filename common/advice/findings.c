/* Keeps the doubts about a source. */
#include "advice/findings.h"

#include <stdarg.h>
#include <stdio.h>

void findings_doubt(struct findings *findings, const char *format, ...)
{
    struct error doubt = {0};
    va_list values;

    va_start(values, format);
    vsnprintf(doubt.text, sizeof doubt.text, format, values);
    va_end(values);
    if (findings->doubt_count < MAX_DOUBTS)
        findings->doubts[findings->doubt_count++] = doubt;
    if (findings->on_doubt)
        findings->on_doubt(doubt.text);
}
