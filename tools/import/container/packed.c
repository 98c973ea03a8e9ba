/* Walks an archive's members, and unpacks them as streams. */
#include "import/container/packed.h"

#include <archive.h>
#include <archive_entry.h>
#include <locale.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/sizes.h"
#include "io/spool.h"

#define CHUNK_SIZE 65536

static bool reject_damage(const struct packed_member *member, struct error *error)
{
    const char *cause = archive_error_string(member->archive);

    return reject(error, "%s is truncated or damaged: %s", member->file_name,
                  cause ? cause : "a member is not of its stated size");
}

/* To pass over a member of a packed tar file is to unpack it, so their sum is bounded. */
static bool visit_members(struct packed_member *member, uint64_t file_size, member_visitor *visit,
                          void *context, struct error *error)
{
    struct archive_entry *entry;
    int status;

    while ((status = archive_read_next_header(member->archive, &entry)) == ARCHIVE_OK ||
           status == ARCHIVE_WARN) {
        member->name = archive_entry_pathname(entry);
        member->size = (uint64_t)archive_entry_size(entry);

        const double total =
            archive_filter_count(member->archive) > 1
                ? (double)archive_filter_bytes(member->archive, 0) + (double)member->size
                : 0;
        if (!spool_check_growth(member->file_name, file_size, total, error) ||
            (member->name && archive_entry_filetype(entry) == AE_IFREG &&
             !visit(context, member, error)))
            return false;
    }
    return status == ARCHIVE_EOF || reject_damage(member, error);
}

/* libarchive ignores gzip's checksum. */
static bool check_gzip(int fd, const char *file_name, struct error *error)
{
    gzFile file = lseek(fd, 0, SEEK_SET) == 0 ? gzdopen(dup(fd), "rb") : NULL;
    uint8_t chunk[CHUNK_SIZE];
    int size = 0;

    while (file && !gzdirect(file) && (size = gzread(file, chunk, sizeof chunk)) > 0) {
    }
    return (gzclose(file) == Z_OK && size == 0) ||
           reject(error, "%s is truncated or damaged: its checksum does not match", file_name);
}

bool packed_walk(int fd, const char *file_name, bool may_be_tar, member_visitor *visit,
                 void *context, struct error *error)
{
    struct packed_member member = {file_name, archive_read_new()};
    struct stat status;

    if (!member.archive)
        return fail(error, "out of memory");
    archive_read_support_format_zip_seekable(member.archive);
    if (may_be_tar) {
        archive_read_support_format_tar(member.archive);
        archive_read_support_filter_gzip(member.archive);
        archive_read_support_filter_xz(member.archive);
    }

    /* libarchive turns names into the locale's encoding. */
    const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    const locale_t usual = uselocale(unicode);
    const bool is_walked =
        fstat(fd, &status) == 0 && lseek(fd, 0, SEEK_SET) == 0 &&
                archive_read_open_fd(member.archive, fd, CHUNK_SIZE) == ARCHIVE_OK
            ? visit_members(&member, (uint64_t)status.st_size, visit, context, error)
            : reject_damage(&member, error);

    archive_read_free(member.archive);
    uselocale(usual);
    if (unicode)
        freelocale(unicode);
    return is_walked && (!may_be_tar || check_gzip(fd, file_name, error));
}

bool packed_read(const struct packed_member *member, void *bytes, size_t size, struct error *error)
{
    return size == 0 || archive_read_data(member->archive, bytes, size) == (la_ssize_t)size ||
           reject_damage(member, error);
}

bool packed_copy_rest(const struct packed_member *member, uint64_t size, FILE *spool,
                      struct error *error)
{
    uint8_t chunk[CHUNK_SIZE];

    for (size_t count; size > 0; size -= count) {
        count = fewer(size, sizeof chunk);
        if (!packed_read(member, chunk, count, error) || !spool_write(spool, chunk, count, error))
            return false;
    }
    return archive_read_data(member->archive, chunk, 1) == 0 || reject_damage(member, error);
}
