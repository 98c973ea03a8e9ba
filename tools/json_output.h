/* Builds and prints the JSON of a subcommand. */
#ifndef TOOLS_JSON_OUTPUT_H
#define TOOLS_JSON_OUTPUT_H

#include <json.h>
#include <stdint.h>

/* NULL, which json-c writes as null, for NaN, Inf and no text. Text is made valid UTF-8. */
json_object *real_or_null(double value);
json_object *text_or_null(const char *text);

/* Returns the part, which the object then owns. */
json_object *add_part(json_object *object, const char *key, json_object *part);

void add_count(json_object *object, const char *key, uint64_t value);
void add_real(json_object *object, const char *key, double value);
void add_text(json_object *object, const char *key, const char *text);

void print_json(json_object *object);

#endif
