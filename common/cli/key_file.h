/* Key files: a line "ID BASE64KEY" for each user. Blank lines and # comments are passed over. */
#ifndef CLI_KEY_FILE_H
#define CLI_KEY_FILE_H

#include "base/error.h"
#include "link/link.h"

/* In strictly rising order of id. */
struct key_list {
    struct link_key *keys;
    size_t count;
};

/* The list may come back empty. Free it even if this fails. No message ever quotes the file. */
bool key_file_read(struct key_list *list, const char *path, struct error *error);
/* Whether it may be read a second time. Reading a pipe again could wait for ever, find no keys, or
 * take the input's bytes. */
bool key_file_can_reload(const char *path, struct error *error);

void key_list_free(struct key_list *list);

/* Of two struct link_key, for qsort() and bsearch(). */
int key_compare_ids(const void *a, const void *b);

struct key_line {
    char text[64]; /* with its newline */
};

/* Makes the line of a new random key. */
bool key_line_generate(struct key_line *line, uint32_t id, struct error *error);

#endif
