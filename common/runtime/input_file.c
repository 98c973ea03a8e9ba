/* Reads a file, or a pipe, into memory. */
#include "runtime/input_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/unicode.h"

#define UTF8_MARK      "\ufeff" /* that some editors begin a file with */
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

static bool convert_utf16(struct input_file *file, const char *path, const char *what,
                          struct error *error)
{
    const size_t room = file->size / 2 * 3;
    char *text = calloc(1, room + 1);

    if (!text)
        return fail(error, "out of memory");

    iconv_t converter = iconv_open("UTF-8", utf16_name(file->bytes, file->size));
    size_t unread = file->size;
    size_t left = room;
    iconv(converter, &(char *){(char *)file->bytes}, &unread, &(char *){text}, &left);
    iconv_close(converter);
    explicit_bzero(file->bytes, file->size);
    free(file->bytes);
    *file = (struct input_file){(uint8_t *)text, room - left};
    return unread == 0 ||
           reject(error,
                  "%s: the %s begins as UTF-16, and is cut off or goes on in another encoding",
                  path, what);
}

bool input_file_read_text(struct input_file *file, const char *path, const char *what,
                          size_t max_size, struct error *error)
{
    if (!input_file_read(file, path, what, max_size, error))
        return false;
    if (utf16_name(file->bytes, file->size) && !convert_utf16(file, path, what, error))
        return false;
    if (strncmp((const char *)file->bytes, UTF8_MARK, strlen(UTF8_MARK)) == 0) {
        file->size -= strlen(UTF8_MARK);
        memmove(file->bytes, file->bytes + strlen(UTF8_MARK), file->size + 1);
    }
    return !memchr(file->bytes, 0, file->size) ||
           reject(error,
                  "%s: the %s is binary, or mixes UTF-16 with another encoding; save "
                  "it as UTF-8",
                  path, what);
}

char *input_file_take_line(char **text)
{
    char *line = *text;
    char *end = line + strcspn(line, "\r\n");

    *text = end + (*end != '\0') + (end[0] == '\r' && end[1] == '\n');
    *end = '\0';
    return line;
}
