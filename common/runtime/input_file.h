/* Reads a small file whole. */
#ifndef RUNTIME_INPUT_FILE_H
#define RUNTIME_INPUT_FILE_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* The caller frees `bytes`, also after a failure. A zero byte follows the content. */
struct input_file {
    uint8_t *bytes;
    size_t size;
};

/* `what` names the kind of file for messages. "-" is standard input. */
bool input_file_read(struct input_file *file, const char *path, const char *what, size_t max_size,
                     struct error *error);

/* The same for text, which becomes UTF-8 with no byte-order mark. It refuses a binary file, and
 * wipes what it replaces, as that may hold keys. */
bool input_file_read_text(struct input_file *file, const char *path, const char *what,
                          size_t max_size, struct error *error);

/* Cuts the first line off *text. A line ends with LF, CRLF or CR. */
char *input_file_take_line(char **text);

#endif
