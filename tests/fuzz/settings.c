/* Fuzzes the readers of keys, configurations, traces and scripts: any content is read, or refused.
 */
#include <sys/mman.h>
#include <unistd.h>

#include "cli/key_file.h"
#include "cli/network_files.h"
#include "fuzz.h"
#include "runtime/config_file.h"

static void require_outcome(bool is_read, const struct error *error)
{
    require(is_read ? error->status == STATUS_DONE
                    : error->status == STATUS_BAD_INPUT && error->text[0]);
}

static void try_network(struct network_config config)
{
    struct error error = {0};
    const bool is_read = network_files_read(&config, &error);
    struct network network = {config};
    struct network_port port = network_port(&network, 1, 0);
    struct arrival arrivals[2];

    require_outcome(is_read, &error);
    for (int64_t now = 0; is_read && now < 1000 * SECOND; now = 3 * now + MILLISECOND)
        require(!route_carry(&port.routes[UPLINK], 2000, now, arrivals) || arrivals->time >= now);
    network_files_free(&config);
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
    try_network((struct network_config){{{.trace_path = path}}});
    try_network((struct network_config){
        {{.burst_length = 5, .script_path = path}, {.burst_length = 5, .script_path = path}}});
    close(fd);
    return 0;
}
