/* Thin helpers over json-c. */
#include "json_output.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "runtime/safe_text.h"

void add_count(json_object *object, const char *key, uint64_t value)
{
    json_object_object_add(object, key, json_object_new_uint64(value));
}

json_object *real_or_null(double value)
{
    return isfinite(value) ? json_object_new_double(value) : NULL;
}

void add_real(json_object *object, const char *key, double value)
{
    json_object_object_add(object, key, real_or_null(value));
}

json_object *add_part(json_object *object, const char *key, json_object *part)
{
    json_object_object_add(object, key, part);
    return part;
}

json_object *text_or_null(const char *text)
{
    char *safe = text ? strdup(text) : NULL;

    if (!safe)
        return NULL;
    make_text_safe(safe);

    json_object *string = json_object_new_string(safe);
    free(safe);
    return string;
}

void add_text(json_object *object, const char *key, const char *text)
{
    json_object_object_add(object, key, text_or_null(text));
}

void print_json(json_object *object)
{
    puts(json_object_to_json_string_ext(object, JSON_C_TO_STRING_PLAIN));
}
