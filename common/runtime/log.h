/* One-line messages on standard error. */
#ifndef RUNTIME_LOG_H
#define RUNTIME_LOG_H

#include <stdint.h>

#include "base/error.h"

enum log_level { LOG_LEVEL_INFO, LOG_LEVEL_WARNING, LOG_LEVEL_ERROR };
enum log_format { LOG_FORMAT_TEXT, LOG_FORMAT_JSON };

extern const char *const log_level_names[], *const log_format_names[]; /* ended by NULL */

struct log_config {
    enum log_level level; /* the lowest that is written */
    enum log_format format;
};

/* Call it before any other thread starts. Until then everything is written, as text. */
void log_configure(struct log_config config);

/* From here on, a paused terminal or a full pipe holds up no caller. Lines wait in a queue, and
 * those that find it full are left out and counted. Call it before any other thread logs. */
void log_unblock(void);

/* The last call of main(). Logs the failure, if there was one, and returns the exit status. */
int log_finish(const struct error *error);

/* Writes text as it is, for the line of progress. False if it was left out. */
PRINTF_LIKE(1) bool log_write(const char *format, ...);

/* Whether it is text with every level, which a line of progress may be drawn into. */
bool log_is_plain(void);

/* Control characters and broken UTF-8 are replaced, so text from a file or a peer cannot forge a
 * line. So is whatever looks like a key. */
PRINTF_LIKE(2) void log_line(enum log_level level, const char *format, ...);

#define log_info(...)    log_line(LOG_LEVEL_INFO, __VA_ARGS__)
#define log_warning(...) log_line(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_error(...)   log_line(LOG_LEVEL_ERROR, __VA_ARGS__)

/* Guards a message that others can provoke: a few at first, then one in every ten seconds. */
struct log_limit {
    int64_t spent_until;
};

bool log_limit_allows(struct log_limit *limit, int64_t now);

#endif
