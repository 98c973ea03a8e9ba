/* Reads a file, or a pipe, into memory. */
#include "io/input_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "runtime/safe_text.h"

#define FIRST_CAPACITY 65536

/* Stops at the end, or once the file is longer than max_size. */
static bool read_stream(struct input_file *file, FILE *stream, size_t max_size)
{
    struct stat status;
    const size_t known_size =
        fstat(fileno(stream), &status) == 0 && S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;

    if (known_size > max_size)
        file->size = known_size;
    for (size_t capacity = known_size + FIRST_CAPACITY; file->size <= max_size; capacity *= 2) {
        uint8_t *grown = realloc(file->bytes, capacity + 1);

        if (!grown)
            return false;
        file->bytes = grown;
        file->size += fread(file->bytes + file->size, 1, capacity - file->size, stream);
        file->bytes[file->size] = 0;
        if (file->size < capacity)
            break;
    }
    return !ferror(stream);
}

bool input_file_read(struct input_file *file, const char *path, const char *what, size_t max_size,
                     struct error *error)
{
    bool is_stdin = strcmp(path, "-") == 0;
    FILE *stream = is_stdin ? stdin : fopen(path, "rbe");

    *file = (struct input_file){0};
    bool is_read = stream && read_stream(file, stream, max_size);
    int cause = errno;
    if (stream && !is_stdin)
        fclose(stream);

    if (!is_read)
        return reject(error, "%s: cannot read the %s: %s", path, what, strerror(cause));
    return file->size <= max_size ||
           reject(error, "%s is over %zu MiB, too long for a %s", path, max_size >> 20, what);
}

char *input_file_text(const struct input_file *file)
{
    char *text = (char *)file->bytes;

    return strncmp(text, UTF8_MARK, strlen(UTF8_MARK)) == 0 ? text + strlen(UTF8_MARK) : text;
}
