/* Decodes text a character at a time. Only ASCII matters in numbers, so no code page is guessed. */
#include "io/source/text/lines.h"

#include <ctype.h>

#define TEXT_EVIDENCE 64 /* bytes; real samples are never this many printable ones in a row */

#define BYTE_ORDER_MARK 0xfeff

/* A byte that begins no UTF-8 sequence stands for itself, as in Latin-1. */
static int next_of_bytes(FILE *stream)
{
    int code = getc_unlocked(stream);
    int more = (code >= 0xc2) + (code >= 0xe0) + (code >= 0xf0);

    if (more)
        code &= 0x3f >> more;
    for (; more > 0; more--) {
        int byte = getc_unlocked(stream);

        if ((byte & 0xc0) != 0x80) {
            ungetc(byte, stream);
            return '?';
        }
        code = code << 6 | (byte & 0x3f);
    }
    return code;
}

static int next_code(struct text_lines *lines)
{
    if (lines->encoding == TEXT_BYTES)
        return next_of_bytes(lines->stream);

    int first = getc_unlocked(lines->stream);
    int second = getc_unlocked(lines->stream);
    if (second == EOF)
        return first == EOF ? EOF : '?';
    return lines->encoding == TEXT_UTF16_LE ? second << 8 | first : first << 8 | second;
}

static char plain(int code)
{
    switch (code) {
    case 0x2212: /* the minus sign */
        return '-';
    case 0xa0: /* spaces that do not break */
    case 0x202f:
        return ' ';
    default:
        return (char)(code > 0 && code < 0x80 ? code : '?');
    }
}

bool text_lines_next(struct text_lines *lines)
{
    size_t length = 0;
    int code = next_code(lines);

    if (code == '\n' && lines->is_after_return)
        code = next_code(lines);
    if (code == EOF)
        return false;

    lines->number++;
    for (; code != EOF && code != '\n' && code != '\r'; code = next_code(lines)) {
        lines->is_too_long = length == MAX_LINE;
        if (lines->is_too_long)
            return false;
        if (code != BYTE_ORDER_MARK)
            lines->text[length++] = plain(code);
    }
    lines->text[length] = '\0';
    lines->is_complete = code != EOF;
    lines->is_after_return = code == '\r';
    return true;
}

bool looks_like_text(const uint8_t *bytes, size_t size)
{
    const enum text_encoding encoding = text_encoding_of(bytes, size);
    const size_t step = encoding == TEXT_BYTES ? 1 : 2;
    size_t foreign = 0;

    for (size_t i = encoding == TEXT_UTF16_BE; i < size; i += step) {
        if (bytes[i] < 0x80 && !isprint(bytes[i]) && !isspace(bytes[i]))
            return false;
        foreign += bytes[i] >= 0x80 || (step == 2 && (i ^ 1) < size && bytes[i ^ 1]);
    }
    return size >= TEXT_EVIDENCE && 10 * foreign * step < size;
}
