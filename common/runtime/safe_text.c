/* Blots out of a log line what could forge another, break its JSON, or give a key away. */
#include "runtime/safe_text.h"

#include <locale.h>
#include <stdbool.h>
#include <string.h>
#include <wchar.h>
#include <wctype.h>

#define BASE64     "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
#define KEY_DIGITS 43 /* before its '=' */

static void replace_unprintable(char *text)
{
    locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
    locale_t usual = uselocale(utf8);

    for (const char *end = text + strlen(text); text < end;) {
        wchar_t code;
        const size_t left = (size_t)(end - text);
        const size_t length = mbrtowc(&code, text, left, &(mbstate_t){0});

        if (length <= left && iswprint((wint_t)code))
            text += length;
        else
            *text++ = '?';
    }
    uselocale(usual);
    if (utf8)
        freelocale(utf8);
}

/* A key that has lost its '=' is told from a path by its many capitals. */
static bool ends_in_key(const char *word, size_t length)
{
    size_t capitals = 0;

    for (size_t i = 0; i < length; i++)
        capitals += word[i] >= 'A' && word[i] <= 'Z';
    return length >= KEY_DIGITS && (word[length] == '=' || (length == KEY_DIGITS && capitals > 4));
}

void make_text_safe(char *text)
{
    for (char *word = text; *word; word += strcspn(word, BASE64)) {
        const size_t length = strspn(word, BASE64);

        if (ends_in_key(word, length))
            memset(word + length - KEY_DIGITS, '*', KEY_DIGITS);
        word += length;
    }
    replace_unprintable(text);
}
