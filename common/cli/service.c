/* Declares the options of a service, and speaks to systemd. */
#include "cli/service.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "runtime/address.h"

#define FIELD(name) offsetof(struct service_config, name)

const struct option service_options[] = {
    {"log-level", "LEVEL", "the least that is logged: info, warning or error", parse_choice,
     FIELD(log.level), "info", .choices = log_level_names},
    {"log-format", "FORMAT", "text, or json for an object on each line", parse_choice,
     FIELD(log.format), "text", .choices = log_format_names},
    {OPTION_CONFIG, "FILE",
     "lines 'name = value' with the names of these options; flags override them", parse_text,
     FIELD(path), .is_flag_only = true},
    {"check", NULL, "check the options and the files that they name, and exit", parse_switch,
     FIELD(only_checks), .is_flag_only = true},
    {"http", "HOST:PORT",
     "serve /metrics, /healthz and /status there, and in ntcq-bs a live page; anyone who can "
     "connect can read them",
     parse_text, FIELD(http)},
    {0},
};

bool service_parse(struct service_config *service, struct command_line command, int argc,
                   char **argv, struct error *error)
{
    command.file = &service->file;

    const bool goes_on = options_parse(&command, argc, argv, error);
    log_configure(service->log);
    return goes_on;
}

bool service_finish_check(const struct service_config *service, struct error *error)
{
    if (service->http &&
        !address_resolve(service->http, ADDRESS_TO_LISTEN_ON, &(struct address_list){0}, error))
        return false;
    log_info("the configuration is sound");
    return true;
}

/* The protocol is one datagram, to a path or, after '@', to an abstract name. */
void service_notify(const char *state)
{
    const char *name = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    if (!name || (name[0] != '/' && name[0] != '@') || strlen(name) >= sizeof address.sun_path)
        return;
    memcpy(address.sun_path, name, strlen(name) + 1);
    if (name[0] == '@')
        address.sun_path[0] = '\0';

    const int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return;
    sendto(fd, state, strlen(state), MSG_NOSIGNAL, (const struct sockaddr *)&address,
           (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(name)));
    close(fd);
}
