/* Reads a small file whole. */
#ifndef IO_INPUT_FILE_H
#define IO_INPUT_FILE_H

#include <stddef.h>
#include <stdint.h>

#include "runtime/error.h"

/* The caller frees `bytes`, also after a failure. A zero byte follows the content. */
struct input_file {
    uint8_t *bytes;
    size_t size;
};

/* `what` names the kind of file for messages. "-" is standard input. */
bool input_file_read(struct input_file *file, const char *path, const char *what, size_t max_size,
                     struct error *error);

/* The content as text, after any UTF-8 byte-order mark. */
char *input_file_text(const struct input_file *file);

#endif
