/* Writes and checks the container of a .ntcq file. */
#include "io/archive.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "base/sizes.h"

#define MAGIC         "NTCQ"
#define MAGIC_SIZE    (sizeof MAGIC - 1)
#define VERSION       1
#define SETTINGS_AT   (MAGIC_SIZE + 2) /* after the version and the settings' length */
#define CHECKSUM_SIZE 16
#define FOOTER_SIZE   (sizeof(uint32_t) + CHECKSUM_SIZE) /* the trailer's length comes first */

static bool put(struct archive_writer *writer, const void *bytes, size_t size, struct error *error)
{
    crypto_generichash_update(&writer->checksum, bytes, size);
    return output_file_write(&writer->file, bytes, size, error);
}

/* Whether the name is that of a file with other content, such as a trace. */
static bool holds_other_content(const char *path)
{
    char magic[MAGIC_SIZE] = "";
    struct stat status;

    if (strcmp(path, "-") == 0 || path_has_extension(path, ".ntcq") || stat(path, &status) != 0 ||
        !S_ISREG(status.st_mode) || status.st_size == 0)
        return false;

    FILE *file = fopen(path, "rbe");
    const bool is_archive =
        file && fread(magic, MAGIC_SIZE, 1, file) == 1 && memcmp(magic, MAGIC, MAGIC_SIZE) == 0;
    if (file)
        fclose(file);
    return !is_archive;
}

bool archive_check_output(const char *path, struct error *error)
{
    if (path_has_extension(path, ".npy") || path_has_extension(path, ".mat"))
        return reject(error, "%s: this writes a .ntcq file; 'ntcq decode' makes an array from that",
                      path);
    return !holds_other_content(path) ||
           reject(error, "%s is there already, and is no .ntcq file; name another for the output",
                  path);
}

bool archive_writer_open(struct archive_writer *writer, const char *path, const uint8_t *settings,
                         size_t settings_size, unsigned every, struct error *error)
{
    const uint8_t version_and_length[] = {VERSION, (uint8_t)settings_size};

    *writer = (struct archive_writer){.trailer = NTCQ__WIRE__TRAILER__INIT};
    writer->trailer.has_every = every != 1;
    writer->trailer.every = every;
    if (sodium_init() < 0)
        return fail(error, "cannot start libsodium");
    crypto_generichash_init(&writer->checksum, NULL, 0, CHECKSUM_SIZE);
    return output_file_open(&writer->file, path, error) && put(writer, MAGIC, MAGIC_SIZE, error) &&
           put(writer, version_and_length, sizeof version_and_length, error) &&
           put(writer, settings, settings_size, error);
}

bool archive_add_report(struct archive_writer *writer, const uint8_t *report, size_t bit_count,
                        struct error *error)
{
    uint8_t shifted[256];

    writer->reports_since_skip++;
    while (bit_count > 0) {
        const size_t held = writer->trailer.bit_count % 8;
        const size_t count = fewer(bit_count, 8 * (sizeof shifted - 1));

        shifted[0] = writer->partial_byte;
        for (size_t i = 0; 8 * i < count; i++, report++) {
            shifted[i] = (uint8_t)(shifted[i] | *report >> held);
            shifted[i + 1] = (uint8_t)(*report << (8 - held));
        }
        writer->partial_byte = shifted[(held + count) / 8];
        writer->trailer.bit_count += count;
        bit_count -= count;
        if (!put(writer, shifted, (held + count) / 8, error))
            return false;
    }
    return true;
}

bool archive_add_skip(struct archive_writer *writer, struct error *error)
{
    Ntcq__Wire__Trailer *trailer = &writer->trailer;

    if (trailer->n_skips == writer->skips_capacity) {
        size_t capacity = 2 * writer->skips_capacity + 2;
        uint64_t *grown = reallocarray(trailer->skips, capacity, sizeof *grown);

        if (!grown)
            return fail(error, "out of memory");
        trailer->skips = grown;
        writer->skips_capacity = capacity;
    }
    if (trailer->n_skips == 0 || writer->reports_since_skip > 0) {
        trailer->skips[trailer->n_skips++] = writer->reports_since_skip;
        trailer->skips[trailer->n_skips++] = 0;
    }
    trailer->skips[trailer->n_skips - 1]++;
    writer->reports_since_skip = 0;
    return true;
}

bool archive_commit(struct archive_writer *writer, uint64_t frame_count, uint32_t fingerprint,
                    struct error *error)
{
    writer->trailer.frame_count = frame_count;
    writer->trailer.fingerprint = fingerprint;

    size_t size = ntcq__wire__trailer__get_packed_size(&writer->trailer);
    uint32_t length = htobe32((uint32_t)size);
    uint8_t *packed = size <= UINT32_MAX ? malloc(size) : NULL;
    uint8_t checksum[CHECKSUM_SIZE];

    if (!packed)
        return fail(error, "out of memory");
    ntcq__wire__trailer__pack(&writer->trailer, packed);
    bool is_written =
        put(writer, &writer->partial_byte, writer->trailer.bit_count % 8 != 0, error) &&
        put(writer, packed, size, error) && put(writer, &length, sizeof length, error);
    free(packed);

    crypto_generichash_final(&writer->checksum, checksum, sizeof checksum);
    return is_written && output_file_write(&writer->file, checksum, sizeof checksum, error) &&
           output_file_commit(&writer->file, error);
}

void archive_writer_close(struct archive_writer *writer)
{
    output_file_close(&writer->file);
    free(writer->trailer.skips);
    writer->trailer.skips = NULL;
}

static bool has_valid_checksum(const uint8_t *bytes, size_t size)
{
    uint8_t checksum[CHECKSUM_SIZE];

    return size >= SETTINGS_AT + FOOTER_SIZE && sodium_init() >= 0 &&
           crypto_generichash(checksum, sizeof checksum, bytes, size - CHECKSUM_SIZE, NULL, 0) ==
               0 &&
           memcmp(checksum, bytes + size - CHECKSUM_SIZE, CHECKSUM_SIZE) == 0;
}

/* How many frames are at a multiple of `every`. */
static uint64_t slot_count(const Ntcq__Wire__Trailer *trailer)
{
    return trailer->frame_count / trailer->every + (trailer->frame_count % trailer->every != 0);
}

static bool is_consistent(const Ntcq__Wire__Trailer *trailer, size_t reports_size)
{
    if (trailer->every == 0 || trailer->base.n_unknown_fields > 0)
        return false;

    uint64_t frames_left = slot_count(trailer);
    for (size_t i = 0; i < trailer->n_skips; i++) {
        if (trailer->skips[i] > frames_left)
            return false;
        frames_left -= trailer->skips[i];
    }
    return trailer->n_skips % 2 == 0 &&
           trailer->bit_count / 8 + (trailer->bit_count % 8 != 0) == reports_size;
}

bool archive_parse(struct archive *archive, const char *name, const uint8_t *bytes, size_t size,
                   struct error *error)
{
    uint32_t length;

    *archive = (struct archive){0};
    if (size <= MAGIC_SIZE || memcmp(bytes, MAGIC, MAGIC_SIZE) != 0)
        return reject(error, "%s is not a .ntcq file; 'ntcq encode' makes them", name);
    if (bytes[MAGIC_SIZE] != VERSION)
        return reject(error, "%s is of format version %u, and this ntcq reads version %d", name,
                      bytes[MAGIC_SIZE], VERSION);
    if (!has_valid_checksum(bytes, size))
        return reject(error, "%s is truncated or damaged: its checksum does not match", name);

    memcpy(&length, bytes + size - FOOTER_SIZE, sizeof length);
    const size_t trailer_size = be32toh(length);
    const size_t room = size - SETTINGS_AT - FOOTER_SIZE;
    archive->settings = bytes + SETTINGS_AT;
    archive->settings_size = bytes[SETTINGS_AT - 1];
    if (archive->settings_size + trailer_size <= room) {
        const size_t reports_size = room - archive->settings_size - trailer_size;

        archive->reports = archive->settings + archive->settings_size;
        archive->trailer =
            ntcq__wire__trailer__unpack(NULL, trailer_size, archive->reports + reports_size);
        if (archive->trailer && is_consistent(archive->trailer, reports_size))
            return true;
    }
    return reject(
        error, "%s is malformed, or from a newer ntcq: its trailer does not fit its content", name);
}

uint64_t archive_unreported_count(const struct archive *archive)
{
    const Ntcq__Wire__Trailer *trailer = archive->trailer;
    uint64_t count = trailer->frame_count - slot_count(trailer);

    for (size_t i = 1; i < trailer->n_skips; i += 2)
        count += trailer->skips[i];
    return count;
}

void archive_release(struct archive *archive)
{
    if (archive->trailer)
        ntcq__wire__trailer__free_unpacked(archive->trailer, NULL);
    archive->trailer = NULL;
}
