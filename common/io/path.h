/* Questions about file names. */
#ifndef IO_PATH_H
#define IO_PATH_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

#define PATH_UE_MARK "{ue}"

struct path_text {
    char text[PATH_MAX];
};

/* In either case of letters. */
bool path_has_extension(const char *path, const char *extension);

struct path_text path_directory(const char *path);

/* Replaces as many of the last characters as the ending has. */
struct path_text path_with_ending(const char *path, const char *ending);

/* Whether writing to one would replace what was written to the other. Neither need exist, and "-"
 * is standard output. */
bool paths_are_one_file(const char *a, const char *b);

/* Of another program in the folder of the one that is running. */
struct path_text path_beside_program(const char *program);

/* TMPDIR, or else /tmp. */
const char *path_temporary_directory(void);

/* The pattern with the id in place of each PATH_UE_MARK. Fails if that is too long. */
bool path_for_ue(struct path_text *path, const char *pattern, uint32_t ue);

#endif
