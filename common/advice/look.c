/* Judges bytes by their statistics. */
#include "advice/look.h"

#include <ctype.h>
#include <endian.h>
#include <string.h>

#include "base/median.h"
#include "base/unicode.h"

#define TEXT_EVIDENCE 64 /* bytes; real samples are never this many printable ones in a row */

#define MIN_EVIDENCE 32 /* words that are not zero */
#define MAX_EVIDENCE 1024
#define MAX_OCTAVES  20 /* binary orders of magnitude from the median, within a real signal */

bool looks_like_text(const uint8_t *bytes, size_t size)
{
    const bool has_zeros = utf16_name(bytes, size);
    size_t foreign = 0;
    size_t plain = 0;

    for (size_t i = 0; i < size; i++) {
        if (bytes[i] >= 0x80)
            foreign++;
        else if (isprint(bytes[i]) || isspace(bytes[i]))
            plain++;
        else if (bytes[i] != 0 || !has_zeros)
            return false;
    }
    return size >= TEXT_EVIDENCE && 9 * foreign < plain;
}

/* Read as float32, a signal has exponents that lie close together, and other bytes do not. Zeros,
 * Inf and the usual NaN say nothing either way. */
void look_at_samples(struct findings *findings, const char *name, enum number_type type,
                     const uint8_t *bytes, size_t size)
{
    double exponents[MAX_EVIDENCE];
    size_t word_count = size / 4 < MAX_EVIDENCE ? size / 4 : MAX_EVIDENCE;
    size_t count = 0;
    size_t close_count = 0;

    for (size_t i = 0; i < word_count; i++) {
        uint32_t word;

        memcpy(&word, bytes + 4 * i, sizeof word);
        word = le32toh(word) & INT32_MAX;
        if (word != 0 && (word | 0x00400000) != 0x7fc00000)
            exponents[count++] = word >> 23;
    }
    if (count < MIN_EVIDENCE)
        return;

    const double usual = median_of(exponents, count);
    for (size_t i = 0; i < count; i++)
        close_count +=
            exponents[i] > 16 && exponents[i] < 240 && fabs(exponents[i] - usual) <= MAX_OCTAVES;

    bool looks_like_cf32 = 10 * close_count >= 9 * count;
    if (type == NUMBER_F32 && !looks_like_cf32)
        findings_doubt(findings,
                       "%s does not look like little-endian complex64; "
                       "for cf64 (NumPy's default) or ci16, pass --samples",
                       name);
    if (type != NUMBER_F32 && type != NUMBER_F16 && looks_like_cf32 && 4 * count > 3 * word_count)
        findings_doubt(findings,
                       "%s looks like complex64, and not like the %s that it is read as; if it is, "
                       "pass --samples cf32",
                       name, number_kinds[type].sample_name);
}
