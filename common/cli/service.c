/* Declares the options of a service. */
#include "cli/service.h"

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

bool service_parse_again(struct service_config *service, struct command_line command, char **argv,
                         struct error *error)
{
    command.file = &service->file;
    command.defers_warnings = true; /* until the log has its format */
    return options_parse(&command, argv, error);
}

bool service_parse(struct service_config *service, struct command_line command, char **argv,
                   struct error *error)
{
    const bool goes_on = service_parse_again(service, command, argv, error);

    log_configure(service->log);
    log_unblock();
    if (goes_on)
        options_warn_of_repeats(&command, argv);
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
