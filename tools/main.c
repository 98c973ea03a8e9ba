/* ntcq: hands the command line to a subcommand. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "commands.h"
#include "runtime/log.h"
#include "runtime/options.h"

static const struct subcommand {
    const char *name;
    command *run;
    const char *summary;
} subcommands[] = {
    {"demo", run_demo, "run the whole link on this host, and print what it achieves"},
    {"keygen", run_keygen, "make keys for users"},
    {"gen", run_gen, "make a trace of a simulated channel"},
    {"inspect", run_inspect, "say what a file holds, and how it would be read"},
    {"eval", run_eval, "measure the gain and the bits on a trace"},
    {"encode", run_encode, "quantize a trace into a .ntcq file"},
    {"decode", run_decode, "rebuild the beams of a .ntcq file"},
    {"covariance", run_covariance, "learn a trace's covariance matrix, or a mixture of them"},
    {"link", run_link, "emulate delay and loss between ntcq-ue and ntcq-bs"},
    {"replay", run_replay, "give a recorded run's weights again, or another precoder's"},
    {"load", run_load, "play many users at ntcq-bs, to size its host"},
    {0},
};

static void print_help(FILE *stream)
{
    fputs("Usage: ntcq COMMAND [options]\n\n"
          "Tools for channel feedback by noncoherent trellis-coded quantization.\n"
          "The link itself is ntcq-ue and ntcq-bs.\n\nCommands:\n",
          stream);
    for (const struct subcommand *entry = subcommands; entry->name; entry++)
        fprintf(stream, "  %-11s %s\n", entry->name, entry->summary);
    fputs("\n'ntcq COMMAND --help' gives a command's options, and 'ntcq --version' the version.\n"
          "\nExample:\n  ntcq demo\n",
          stream);
}

static void dispatch(char **argv, struct error *error)
{
    for (const struct subcommand *entry = subcommands; entry->name; entry++) {
        if (strcmp(argv[0], entry->name) == 0) {
            entry->run(argv, error);
            return;
        }
    }
    if (!strcmp(argv[0], "--help") || !strcmp(argv[0], "-h") || !strcmp(argv[0], "help"))
        print_help(stdout);
    else if (strcmp(argv[0], "--version") == 0)
        options_print_version("ntcq");
    else
        reject(error, "unknown command '%s'; see 'ntcq --help'", argv[0]);
}

int main(int argc, char **argv)
{
    struct error error = {0};

    if (argc < 2) {
        print_help(stderr);
        return STATUS_BAD_INPUT;
    }
    dispatch(argv + 1, &error);
    if (fflush(stdout) != 0 || ferror(stdout))
        fail(&error, "cannot write to standard output: %s", strerror(errno));
    return log_finish(&error);
}
