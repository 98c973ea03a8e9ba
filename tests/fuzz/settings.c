/* Fuzzes the readers of key files and configuration files: any content is read, or refused. */
#include <sys/mman.h>
#include <unistd.h>

#include "cli/key_file.h"
#include "fuzz.h"
#include "runtime/config_file.h"

static void require_outcome(bool is_read, const struct error *error)
{
    require(is_read ? error->status == STATUS_DONE
                    : error->status == STATUS_BAD_INPUT && error->text[0]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const int fd = memfd_create("settings", MFD_CLOEXEC);
    struct error errors[2] = {0};
    struct config_file file;
    struct key_list keys;
    char path[32];

    require(fd >= 0 && write(fd, data, size) == (ssize_t)size);
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    require_outcome(config_file_read(&file, path, &errors[0]), &errors[0]);
    require_outcome(key_file_read(&keys, path, &errors[1]), &errors[1]);
    key_list_free(&keys);
    close(fd);
    return 0;
}
