/* Reads lines of bytes. Only ASCII matters in numbers, so no code page is guessed. */
#include "import/text/lines.h"

#include <string.h>

/* What is not listed becomes a '?' for each byte. The last is Windows' own no-break space. */
static const struct {
    const char *from;
    char to;
} plain_forms[] = {{"\u2212", '-'}, {"\u00a0", ' '}, {"\u202f", ' '}, {"\ufeff", 0}, {"\xa0", ' '}};

/* Returns how many bytes it took. */
static size_t put_plain(const char *from, char **to)
{
    for (size_t i = 0; i < sizeof plain_forms / sizeof *plain_forms; i++) {
        const size_t size = strlen(plain_forms[i].from);

        if (strncmp(from, plain_forms[i].from, size) == 0) {
            **to = plain_forms[i].to;
            *to += plain_forms[i].to != 0;
            return size;
        }
    }
    *(*to)++ = '?';
    return 1 + strspn(from + 1, "\xa0"); /* after such a byte, that is a part of UTF-8 */
}

static void make_plain(char *text)
{
    char *to = text;

    while (*text) {
        if ((unsigned char)*text < 0x80)
            *to++ = *text++;
        else
            text += put_plain(text, &to);
    }
    *to = '\0';
}

bool text_lines_next(struct text_lines *lines)
{
    size_t length = 0;
    int byte = getc_unlocked(lines->stream);

    if (byte == '\n' && lines->is_after_return)
        byte = getc_unlocked(lines->stream);
    if (byte == EOF)
        return false;

    lines->number++;
    for (; byte != EOF && byte != '\n' && byte != '\r'; byte = getc_unlocked(lines->stream)) {
        lines->is_too_long = length == MAX_LINE;
        if (lines->is_too_long)
            return false;
        lines->text[length++] = (char)(byte ? byte : '?');
    }
    lines->text[length] = '\0';
    make_plain(lines->text);
    lines->is_complete = byte != EOF;
    lines->is_after_return = byte == '\r';
    return true;
}
