/* Knows captures and other people's formats by their first bytes. It reads none of them. */
#include "io/source/foreign.h"

#include <string.h>

#include "io/mat_format.h"
#include "io/npy.h"
#include "io/source/container/hdf5_file.h"
#include "io/source/text/lines.h"

#define USE_A_PARSER "extract the channel with csiread or CSIKit, and save it as .npy"
#define BY_ITS_PATH  "give it by its path, since a pipe is raw samples"

typedef bool recognizer(const uint8_t *bytes, size_t size);

struct kind {
    const char *title, *remedy;
    const char *magic;
    recognizer *recognizes; /* in place of the magic */
};

static size_t number_at(const uint8_t *bytes, bool is_big_endian)
{
    return (size_t)bytes[!is_big_endian] << 8 | bytes[is_big_endian];
}

/* Either byte order and either unit of time, and then the major version. */
static bool is_pcap(const uint8_t *bytes, size_t size)
{
    static const char starts[][7] = {"\xd4\xc3\xb2\xa1\2\0", "\x4d\x3c\xb2\xa1\2\0",
                                     "\xa1\xb2\xc3\xd4\0\2", "\xa1\xb2\x3c\x4d\0\2"};

    for (size_t i = 0; size >= 6 && i < sizeof starts / sizeof *starts; i++)
        if (memcmp(bytes, starts[i], 6) == 0)
            return true;
    return false;
}

static bool is_pcapng(const uint8_t *bytes, size_t size)
{
    return size >= 12 && memcmp(bytes, "\n\r\r\n", 4) == 0 &&
           (memcmp(bytes + 8, "\x4d\x3c\x2b\x1a", 4) == 0 ||
            memcmp(bytes + 8, "\x1a\x2b\x3c\x4d", 4) == 0);
}

/* Records of a length and a code. One of code 0xbb has 20 bytes that count its antennas and the
 * bytes which follow; those of 0xc1 hold packets. */
static bool is_intel_5300(const uint8_t *bytes, size_t size)
{
    size_t at = 0;

    while (at + 3 <= size && bytes[at + 2] == 0xc1)
        at += 2 + number_at(bytes + at, true);
    if (at + 23 > size || bytes[at + 2] != 0xbb)
        return false;

    const uint8_t *head = bytes + at + 3;
    const size_t length = number_at(head + 16, false);
    return length == (30 * (16 * (size_t)head[8] * head[9] + 3) + 7) / 8 &&
           number_at(bytes + at, true) == 21 + length;
}

/* A length, and 25 bytes that count the tones, the antennas and the bytes of each part. */
static bool is_atheros_record(const uint8_t *bytes, size_t size, bool is_big_endian)
{
    const uint8_t *head = bytes + 2;

    if (size < 27 || (head[16] != 56 && head[16] != 114) || head[17] < 1 || head[17] > 3 ||
        head[18] > 3)
        return false;
    return number_at(bytes, is_big_endian) ==
           25 + number_at(head + 8, is_big_endian) + number_at(head + 23, is_big_endian);
}

/* Later versions of the tool begin with a byte for the order. */
static bool is_atheros(const uint8_t *bytes, size_t size)
{
    return is_atheros_record(bytes, size, false) || is_atheros_record(bytes, size, true) ||
           (size > 0 && (bytes[0] == 0 || bytes[0] == 0xff) &&
            is_atheros_record(bytes + 1, size - 1, bytes[0]));
}

static bool is_esp32(const uint8_t *bytes, size_t size)
{
    return memmem(bytes, size, "CSI_DATA,", strlen("CSI_DATA,"));
}

/* A serialized dictionary, with the keys that every header of that block has. */
static bool is_gnuradio_meta(const uint8_t *bytes, size_t size)
{
    return size >= 3 && memcmp(bytes, "\x09\x07\x02", 3) == 0 &&
           memmem(bytes, size, "rx_rate", strlen("rx_rate"));
}

/* The magic and the method, no reserved flag, and a usual level and system. */
static bool is_gzip(const uint8_t *bytes, size_t size)
{
    return size >= 10 && memcmp(bytes, "\x1f\x8b\x08", 3) == 0 && (bytes[3] & ~8) == 0 &&
           (bytes[8] & ~6) == 0 && (bytes[9] <= 19 || bytes[9] == 255);
}

static bool is_pickle(const uint8_t *bytes, size_t size)
{
    return size >= 2 && bytes[0] == 0x80 && bytes[1] >= 2 && bytes[1] <= 5 &&
           (memmem(bytes, size, "numpy", strlen("numpy")) ||
            memmem(bytes, size, "torch", strlen("torch")));
}

static bool is_tar(const uint8_t *bytes, size_t size)
{
    return size >= 262 && memcmp(bytes + 257, "ustar", strlen("ustar")) == 0;
}

static const struct kind never_read[] = {
    {"a packet capture (pcap)", USE_A_PARSER, NULL, is_pcap},
    {"a packet capture (pcapng)", USE_A_PARSER, NULL, is_pcapng},
    {"a capture of the Intel 5300 CSI Tool", USE_A_PARSER, NULL, is_intel_5300},
    {"a capture of the Atheros CSI Tool", USE_A_PARSER, NULL, is_atheros},
    {"a capture of an ESP32's CSI", USE_A_PARSER, NULL, is_esp32},
    {"a recording of GNU Radio's File Meta Sink, with headers among its samples",
     "record with a File Sink, or with the header detached", NULL, is_gnuradio_meta},
    {"Octave's own binary format", "use save -v7", "Octave-1-"},
    {"a Python pickle", "load it there, and save the array with numpy.save()", NULL, is_pickle},
    {"a .ntcq file", "'ntcq decode' reads those", "NTCQ\1"},
    {0},
};

static const struct kind no_samples[] = {
    {"a .npy file", BY_ITS_PATH, NPY_MAGIC},
    {"a MAT-file", BY_ITS_PATH, MAT_MAGIC},
    {"an HDF5 file", BY_ITS_PATH, HDF5_MAGIC},
    {"a .npz or .zip archive", BY_ITS_PATH, ZIP_MAGIC},
    {"a file that gzip has packed", "unpack it first", NULL, is_gzip},
    {"a tar archive", "unpack it, or if it is SigMF's, end its name in .sigmf", NULL, is_tar},
    {"text", WHAT_IS_READ, NULL, looks_like_text},
    {0},
};

static bool check_kinds(const struct kind *kind, const char *name, const uint8_t *bytes,
                        size_t size, struct error *error)
{
    for (; kind->title; kind++)
        if (kind->magic
                ? size >= strlen(kind->magic) && !memcmp(bytes, kind->magic, strlen(kind->magic))
                : kind->recognizes(bytes, size))
            return reject(error, "%s looks like %s; %s", name, kind->title, kind->remedy);
    return true;
}

bool foreign_check_file(const char *name, const uint8_t *bytes, size_t size, struct error *error)
{
    return check_kinds(never_read, name, bytes, size, error);
}

bool foreign_check_samples(const char *name, const uint8_t *bytes, size_t size, struct error *error)
{
    return check_kinds(never_read, name, bytes, size, error) &&
           check_kinds(no_samples, name, bytes, size, error);
}
