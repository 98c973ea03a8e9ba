/* Reads and writes key files. */
#include "cli/key_file.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/unicode.h"
#include "runtime/input_file.h"
#include "runtime/log.h"

#define BASE64        sodium_base64_VARIANT_ORIGINAL
#define MAX_FILE_SIZE (16 << 20)
#define SPACE         " "

/* NULL, or what is wrong with a line that is not blank. */
static const char *parse_line(const char *line, struct link_key *key)
{
    char *after_id;
    size_t key_size;

    errno = 0;
    unsigned long long id = strtoull(line, &after_id, 10);
    if (!isdigit((unsigned char)*line) || errno || id > UINT32_MAX || !strchr(SPACE, *after_id))
        return "it does not begin with an id from 0 to 4294967295 and a space";
    key->id = (uint32_t)id;

    const char *text = after_id + strspn(after_id, SPACE);
    size_t length = strcspn(text, SPACE);
    if (length == 0)
        return "there is no key after the id";
    if (sodium_base642bin(key->secret, sizeof key->secret, text, length, NULL, &key_size, NULL,
                          BASE64) != 0 ||
        key_size != sizeof key->secret)
        return "the key is not 32 bytes in base64, which is 44 characters";
    return text[length + strspn(text + length, SPACE)] ? "there is more after the key" : NULL;
}

/* Cuts the first line off *text, and gives it with plain spaces and no comment. */
static char *take_line(char **text)
{
    char *line = input_file_take_line(text);

    line[strcspn(line, "#")] = '\0';
    for (char *c = line; *c; c++)
        memset(c, ' ', space_length(c));
    return line + strspn(line, SPACE);
}

static bool parse_lines(struct key_list *list, char *text, const char *path, struct error *error)
{
    /* Pages that no key is written to cost nothing. */
    list->keys = calloc(LINK_MAX_USERS, sizeof *list->keys);
    if (!list->keys)
        return fail(error, "out of memory");

    for (size_t number = 1; *text; number++) {
        const char *line = take_line(&text);

        if (!*line)
            continue;
        if (list->count == LINK_MAX_USERS)
            return reject(error, "%s: more keys than the limit of %d users", path, LINK_MAX_USERS);

        const char *fault = parse_line(line, &list->keys[list->count++]);
        if (fault)
            return reject(error,
                          "%s, line %zu: %s; a key file has lines \"ID BASE64KEY\" "
                          "from 'ntcq keygen'",
                          path, number, fault);
    }
    return true;
}

int key_compare_ids(const void *a, const void *b)
{
    uint32_t first = ((const struct link_key *)a)->id;
    uint32_t second = ((const struct link_key *)b)->id;

    return (first > second) - (first < second);
}

static bool sort_keys(struct key_list *list, const char *path, struct error *error)
{
    qsort(list->keys, list->count, sizeof *list->keys, key_compare_ids);
    for (size_t i = 1; i < list->count; i++)
        if (list->keys[i].id == list->keys[i - 1].id)
            return reject(error, "%s: id %" PRIu32 " is on two lines; a user has one key", path,
                          list->keys[i].id);
    return true;
}

/* systemd lets a service at its credentials by an access list, which shows as the group's bits. */
static void check_mode(const char *path)
{
    const char *credentials = getenv("CREDENTIALS_DIRECTORY");
    const bool is_credential =
        credentials && *credentials && strncmp(path, credentials, strlen(credentials)) == 0;
    struct stat status;

    if (stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
        status.st_mode & (is_credential ? S_IROTH : S_IRGRP | S_IROTH))
        log_warning("others can read the keys in %s; 'chmod 600' keeps them to its owner", path);
}

bool key_file_read(struct key_list *list, const char *path, struct error *error)
{
    struct input_file file;

    *list = (struct key_list){0};
    const bool is_read = input_file_read_text(&file, path, "key file", MAX_FILE_SIZE, error) &&
                         parse_lines(list, (char *)file.bytes, path, error) &&
                         sort_keys(list, path, error);

    if (is_read)
        check_mode(path);
    if (file.bytes)
        sodium_memzero(file.bytes, file.size);
    free(file.bytes);
    return is_read;
}

bool key_file_can_reload(const char *path, struct error *error)
{
    struct stat status;

    if (strcmp(path, "-") == 0 || (stat(path, &status) == 0 && !S_ISREG(status.st_mode)))
        return reject(error, "%s is not a regular file, so it is read only once", path);
    return true;
}

void key_list_free(struct key_list *list)
{
    if (list->keys)
        sodium_memzero(list->keys, list->count * sizeof *list->keys);
    free(list->keys);
    *list = (struct key_list){0};
}

bool key_line_generate(struct key_line *line, uint32_t id, struct error *error)
{
    uint8_t secret[LINK_KEY_SIZE];
    char text[sodium_base64_ENCODED_LEN(LINK_KEY_SIZE, BASE64)];

    if (sodium_init() < 0)
        return fail(error, "cannot start libsodium");
    randombytes_buf(secret, sizeof secret);
    sodium_bin2base64(text, sizeof text, secret, sizeof secret, BASE64);
    snprintf(line->text, sizeof line->text, "%" PRIu32 " %s\n", id, text);
    return true;
}
