/* Writes log lines. */
#include "runtime/log.h"

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "runtime/clock.h"
#include "runtime/safe_text.h"
#include "runtime/write_queue.h"

#define LIMIT_PERIOD (10 * SECOND)
#define LIMIT_BURST  3
#define LINE_SIZE    1200

const char *const log_level_names[] = {"info", "warning", "error", NULL};
const char *const log_format_names[] = {"text", "json", NULL};

/* The project's one global: a process has one standard error, and every module writes to it. */
static struct {
    struct log_config config;
    bool is_journal;
    struct write_queue *queue;   /* NULL while lines are written at once */
    atomic_size_t dropped_count; /* of lines, since one was last queued */
} logger;                        /* NOLINT(cppcoreguidelines-avoid-non-const-global-variables) */

/* systemd names the stream that it reads, and takes a line's priority from its start. */
static bool goes_to_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    char own[48];

    if (!stream || fstat(STDERR_FILENO, &status) != 0)
        return false;
    snprintf(own, sizeof own, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(stream, own) == 0;
}

void log_configure(struct log_config config)
{
    logger.config = config;
    logger.is_journal = goes_to_journal();
}

bool log_is_plain(void)
{
    return logger.config.level == LOG_LEVEL_INFO && logger.config.format == LOG_FORMAT_TEXT;
}

void log_unblock(void)
{
    if (!logger.queue)
        logger.queue = write_queue_create(STDERR_FILENO);
}

bool log_write(const char *format, ...)
{
    char text[PIPE_BUF];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (logger.queue)
        return write_queue_add(logger.queue, text, strlen(text));
    fputs(text, stderr);
    return true;
}

static bool write_json(const char *priority, enum log_level level, const char *text)
{
    const int64_t now = clock_wall();
    char quoted[2 * LINE_SIZE];
    char date[32];
    size_t length = 0;

    for (; *text; quoted[length++] = *text++)
        if (*text == '"' || *text == '\\')
            quoted[length++] = '\\';
    strftime(date, sizeof date, "%FT%T", gmtime_r(&(time_t){now / SECOND}, &(struct tm){0}));
    return log_write("%s{\"time\":\"%s.%06dZ\",\"level\":\"%s\",\"message\":\"%.*s\"}\n", priority,
                     date, (int)(now % SECOND / MICROSECOND), log_level_names[level], (int)length,
                     quoted);
}

static bool write_line(enum log_level level, const char *text)
{
    static const char *const priorities[] = {"<6>", "<4>", "<3>"};
    static const char *const labels[] = {"", "warning: ", "error: "};
    const char *priority = logger.is_journal ? priorities[level] : "";

    if (logger.config.format == LOG_FORMAT_JSON)
        return write_json(priority, level, text);
    return log_write("%s%s: %s%s\n", priority, program_invocation_short_name, labels[level], text);
}

static void tell_of_dropped_lines(void)
{
    const size_t count = atomic_exchange(&logger.dropped_count, 0);
    char text[LINE_SIZE];

    if (count == 0)
        return;
    snprintf(text, sizeof text, "left out %zu lines of the log, as nothing was reading it", count);
    if (!write_line(LOG_LEVEL_WARNING, text))
        logger.dropped_count += count;
}

void log_line(enum log_level level, const char *format, ...)
{
    char text[LINE_SIZE];
    va_list arguments;

    if (level < logger.config.level)
        return;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    make_text_safe(text);
    tell_of_dropped_lines();
    logger.dropped_count += !write_line(level, text);
}

int log_finish(const struct error *error)
{
    if (error->status != STATUS_DONE)
        log_error("%s", error->text);
    tell_of_dropped_lines();
    if (logger.queue)
        write_queue_finish(logger.queue);
    return (int)error->status;
}

bool log_limit_allows(struct log_limit *limit, int64_t now)
{
    if (limit->spent_until > now + (LIMIT_BURST - 1) * LIMIT_PERIOD)
        return false;
    limit->spent_until = later(limit->spent_until, now) + LIMIT_PERIOD;
    return true;
}
