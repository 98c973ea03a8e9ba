/* Knows captures and other people's formats by their magic numbers. It reads none of them. */
#include "io/source/foreign.h"

#include <string.h>

#include "advice/look.h"
#include "io/mat_format.h"
#include "io/npy.h"

#define USE_A_PARSER "; extract the channel with csiread or CSIKit, and save it as .npy"
#define BY_ITS_PATH  "; give it by its path, since a pipe is raw samples"
#define PCAP         "a packet capture (pcap)" USE_A_PARSER
#define INTEL_5300   "a capture of the Intel 5300 CSI Tool" USE_A_PARSER
#define PICKLE       "a Python pickle; load it there, and save the array with numpy.save()"

/* clang-format off */
#define AT(offset, bytes) {offset, bytes, sizeof(bytes) - 1}
/* clang-format on */

struct magic {
    size_t offset;
    const char *bytes;
    size_t size;
};

struct kind {
    const char *text;       /* what it is, and what to do */
    struct magic magics[2]; /* the second may be empty */
};

/* The Intel tool's first record states its size twice, for 1 to 9 pairs of antennas. */
static const struct kind never_read[] = {
    {PCAP, {AT(0, "\xd4\xc3\xb2\xa1\2\0")}},
    {PCAP, {AT(0, "\x4d\x3c\xb2\xa1\2\0")}},
    {PCAP, {AT(0, "\xa1\xb2\xc3\xd4\0\2")}},
    {PCAP, {AT(0, "\xa1\xb2\x3c\x4d\0\2")}},
    {"a packet capture (pcapng)" USE_A_PARSER, {AT(0, "\n\r\r\n")}},
    {INTEL_5300, {AT(0, "\0\x5d\xbb"), AT(19, "\x48\0")}},
    {INTEL_5300, {AT(0, "\0\x99\xbb"), AT(19, "\x84\0")}},
    {INTEL_5300, {AT(0, "\0\xd5\xbb"), AT(19, "\xc0\0")}},
    {INTEL_5300, {AT(0, "\1\x11\xbb"), AT(19, "\xfc\0")}},
    {INTEL_5300, {AT(0, "\1\x89\xbb"), AT(19, "\x74\1")}},
    {INTEL_5300, {AT(0, "\2\x3d\xbb"), AT(19, "\x28\2")}},
    {"a capture of an ESP32's CSI" USE_A_PARSER, {AT(0, "CSI_DATA,")}},
    {"a capture of an ESP32's CSI" USE_A_PARSER, {AT(0, "type,role,mac,")}},
    {"a recording of GNU Radio's File Meta Sink, with headers among its samples; record with a "
     "File Sink, or with the header detached",
     {AT(0, "\x09\x07\x02\0")}},
    {"Octave's own binary format; use save -v7", {AT(0, "Octave-1-")}},
    {PICKLE, {AT(0, "\x80\2cnumpy")}},
    {PICKLE, {AT(0, "\x80\3cnumpy")}},
    {PICKLE, {AT(0, "\x80\2\x8a\x0a\x6c\xfc")}},
    {PICKLE, {AT(0, "\x80\4\x95"), AT(7, "\0\0\0\0")}},
    {PICKLE, {AT(0, "\x80\5\x95"), AT(7, "\0\0\0\0")}},
    {"a .ntcq file; 'ntcq decode' reads those", {AT(0, "NTCQ\1")}},
    {"a recording of ntcq-bs, which holds no estimates; 'ntcq replay' reads those",
     {AT(0, "ntcq-run")}},
    {0},
};

static const struct kind no_samples[] = {
    {"a .npy file" BY_ITS_PATH, {AT(0, NPY_MAGIC)}},
    {"a MAT-file" BY_ITS_PATH, {AT(0, MAT_MAGIC)}},
    {"an HDF5 file" BY_ITS_PATH, {AT(0, HDF5_MAGIC)}},
    {"a .npz or .zip archive" BY_ITS_PATH, {AT(0, ZIP_MAGIC)}},
    {"a file that gzip has packed; unpack it first", {AT(0, "\x1f\x8b\x08\0")}},
    {"a file that gzip has packed; unpack it first", {AT(0, "\x1f\x8b\x08\x08")}},
    {"a tar archive; unpack it, or if it is SigMF's, end its name in .sigmf", {AT(257, "ustar")}},
    {0},
};

static bool has_magic(struct magic magic, const uint8_t *bytes, size_t size)
{
    return magic.size == 0 || (magic.offset + magic.size <= size &&
                               memcmp(bytes + magic.offset, magic.bytes, magic.size) == 0);
}

static bool check_kinds(const struct kind *kind, const char *name, const uint8_t *bytes,
                        size_t size, struct error *error)
{
    for (; kind->text; kind++)
        if (has_magic(kind->magics[0], bytes, size) && has_magic(kind->magics[1], bytes, size))
            return reject(error, "%s looks like %s", name, kind->text);
    return true;
}

bool foreign_check_file(const char *name, const uint8_t *bytes, size_t size, struct error *error)
{
    return check_kinds(never_read, name, bytes, size, error);
}

bool foreign_check_samples(const char *name, const uint8_t *bytes, size_t size, struct error *error)
{
    return check_kinds(never_read, name, bytes, size, error) &&
           check_kinds(no_samples, name, bytes, size, error) &&
           (!looks_like_text(bytes, size) ||
            reject(error, "%s looks like text; " WHAT_IS_READ, name));
}
