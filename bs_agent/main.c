/* ntcq-bs: tracks each user's feedback and puts out its beamformers. */
#include "agent.h"
#include "link/bs.h"

#define QUOTED(text)        #text
#define SECONDS_TEXT(macro) QUOTED(macro) "s"
#define FIELD(name)         offsetof(struct agent_config, name)

static const struct option options[] = {
    {"listen", "HOST:PORT", "the UDP address to serve; port 0 takes a free one", parse_text,
     FIELD(listen), .is_required = true},
    {"keys", "FILE", "a line from 'ntcq keygen' for each user; SIGHUP reads it again", parse_text,
     FIELD(keys_path), .is_required = true},
    {"output", "SINK",
     "where beams go: FILE.jsonl, - for JSON Lines on standard output, NAME-{ue}.npy or "
     "udp://HOST:PORT; may be repeated",
     parse_text_list, FIELD(outputs), .letter = 'o', .is_required = true},
    {"covariance", "FILE",
     "the matrix for users of the spatial scheme: R.npy for all, or R-{ue}.npy for each",
     parse_text, FIELD(covariance_path)},
    {"expire", "TIME", "drop the state of a user that has been silent for this long",
     parse_duration, FIELD(expiry), SECONDS_TEXT(LINK_DEFAULT_EXPIRY_SECONDS), .min = 2},
    {0},
};

int main(int argc, char **argv)
{
    struct agent_config config = {0};
    struct error error = {0};
    const struct option_group groups[] = {{"Options", options, &config}, {0}};
    const struct command_line command = {
        "ntcq-bs",
        "Receives channel feedback from ntcq-ue, and puts out each user's beamformers.\n"
        "Each user states its own codec settings. SIGINT or SIGTERM stops it.",
        "ntcq-bs --listen 0.0.0.0:5200 --keys users.keys --output 'beams-{ue}.npy'",
        groups,
    };

    if (options_parse(&command, argc, argv, &error))
        agent_run(&config, &error);
    return error_report(&error);
}
