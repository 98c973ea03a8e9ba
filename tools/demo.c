/* ntcq demo: runs the real daemons and the link emulator on loopback. */
#include "demo.h"

#include <errno.h>
#include <ftw.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "child.h"
#include "cli/key_file.h"
#include "cli/link_options.h"
#include "commands.h"
#include "gen.h"
#include "io/path.h"
#include "runtime/clock.h"
#include "runtime/progress.h"

#define DEFAULT_DELAY "10ms"
#define DEFAULT_LOSS  "10%"
#define MAX_WORDS     128
#define FRAME_PERIOD  (5 * MILLISECOND)

const struct demo_user demo_users[DEMO_USERS] = {
    {64, "memoryless", "2"},
    {64, "differential", "1"},
    {64, "adaptive", "2"},
    {256, "differential", "3"},
};

struct demo {
    char directory[PATH_MAX / 2];
    sigset_t awaited; /* blocked, so that an interrupted demo still cleans up */
    struct child bs, link, ues[DEMO_USERS];
};

void demo_channel(struct channel *channel, size_t user, uint64_t seed)
{
    channel_init(channel, demo_users[user].antenna_count, DEMO_ETA, seed * DEMO_USERS + user);
}

static struct path_text file_of(const struct demo *demo, size_t id, const char *extension)
{
    struct path_text path;

    snprintf(path.text, sizeof path.text, "%s/%zu.%s", demo->directory, id, extension);
    return path;
}

/* The base station's files go by id 0. */
static bool write_key(const struct demo *demo, uint32_t id, struct error *error)
{
    FILE *files[] = {fopen(file_of(demo, id, "key").text, "we"),
                     fopen(file_of(demo, 0, "key").text, "ae")};
    struct key_line line;
    bool is_written = key_line_generate(&line, id, error);

    for (size_t i = 0; i < 2; i++) {
        is_written = is_written && files[i] && fputs(line.text, files[i]) >= 0;
        is_written = files[i] && fclose(files[i]) == 0 && is_written;
    }
    return is_written || fail(error, "cannot write to %s: %s", demo->directory, strerror(errno));
}

static bool write_inputs(const struct demo *demo, uint64_t seed, struct error *error)
{
    for (uint32_t id = 1; id <= DEMO_USERS; id++) {
        struct channel channel;

        demo_channel(&channel, id - 1, seed);
        if (!write_key(demo, id, error) ||
            !write_channel(&channel, DEMO_FRAMES, file_of(demo, id, "npy").text, error))
            return false;
    }
    return true;
}

/* The demo's own options are the emulator's, and follow the defaults so as to override them. */
static bool start_servers(struct demo *demo, char **options, char address[64], struct error *error)
{
    const struct path_text keys = file_of(demo, 0, "key");
    const struct path_text beams = file_of(demo, 0, "jsonl");
    const char *const bs[] = {"ntcq-bs", "--listen", "127.0.0.1:0", "--keys",
                              keys.text, "--output", beams.text,    NULL};
    const char *link[MAX_WORDS] = {"ntcq",  "link",    "--listen",    "127.0.0.1:0", "--to",
                                   address, "--delay", DEFAULT_DELAY, "--loss",      DEFAULT_LOSS};
    size_t count = 0;

    while (link[count])
        count++;
    while (*options && count < MAX_WORDS - 1)
        link[count++] = *options++;
    if (*options)
        return reject(error, "too many options");

    return child_start(&demo->bs, bs, error) && child_await_address(&demo->bs, address, error) &&
           child_start(&demo->link, link, error) &&
           child_await_address(&demo->link, address, error);
}

static bool start_users(struct demo *demo, const char *address, struct error *error)
{
    for (size_t user = 0; user < DEMO_USERS; user++) {
        const struct path_text key = file_of(demo, user + 1, "key");
        const struct path_text trace = file_of(demo, user + 1, "npy");
        const struct demo_user *own = &demo_users[user];
        const char *const ue[] = {"ntcq-ue", "--bs",      address,  "--key",   key.text,
                                  "--input", trace.text,  "--mode", own->mode, "--bits",
                                  own->bits, "--timeout", "8s",     NULL};

        if (!child_start(&demo->ues[user], ue, error))
            return false;
    }
    return true;
}

static bool await_users(struct demo *demo, struct error *error)
{
    const struct timespec pause = {.tv_nsec = 100 * MILLISECOND};
    const int64_t began = clock_now();
    struct progress progress = progress_begin(DEMO_FRAMES);

    for (size_t ended = 0; ended < DEMO_USERS && error->status == STATUS_DONE;) {
        int signal = sigtimedwait(&demo->awaited, NULL, &pause);

        if (signal > 0 && signal != SIGCHLD)
            fail(error, "interrupted");
        while (ended < DEMO_USERS && child_has_ended(&demo->ues[ended], error))
            ended++;
        progress_update(&progress,
                        (uint64_t)earlier((clock_now() - began) / FRAME_PERIOD, DEMO_FRAMES));
    }
    progress_clear(&progress);
    return error->status == STATUS_DONE;
}

static void describe(const struct network_config *network)
{
    const struct impairment *up = &network->impairments[UPLINK];
    const struct impairment *down = &network->impairments[DOWNLINK];

    printf("%d x ntcq-ue -> ntcq link -> ntcq-bs on loopback. Each user moves at 3 km/h, and\n"
           "reports every 5 ms. Uplink: %g ms, %g%% loss. Downlink: %g ms, %g%% loss.\n\n",
           DEMO_USERS, 1e3 * in_seconds(up->delay), 100 * up->loss, 1e3 * in_seconds(down->delay),
           100 * down->loss);
    fflush(stdout);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path);
}

static bool perform(const struct network_config *network, char **options, struct error *error)
{
    struct demo demo = {0};
    char address[64];

    sigemptyset(&demo.awaited);
    sigaddset(&demo.awaited, SIGINT);
    sigaddset(&demo.awaited, SIGTERM);
    sigaddset(&demo.awaited, SIGHUP);
    sigaddset(&demo.awaited, SIGCHLD);
    describe(network);
    sigprocmask(SIG_BLOCK, &demo.awaited, NULL);
    signal(SIGPIPE, SIG_IGN);

    snprintf(demo.directory, sizeof demo.directory, "%s/ntcq-demo-XXXXXX",
             path_temporary_directory());
    if (!mkdtemp(demo.directory))
        return fail(error, "cannot create %s: %s", demo.directory, strerror(errno));

    bool has_run = write_inputs(&demo, network->seed, error) &&
                   start_servers(&demo, options, address, error) &&
                   start_users(&demo, address, error) && await_users(&demo, error);
    for (size_t user = 0; user < DEMO_USERS; user++)
        child_stop(&demo.ues[user]);
    child_stop(&demo.link);
    child_stop(&demo.bs);

    has_run = has_run && demo_report(file_of(&demo, 0, "jsonl").text, network->seed, error);
    nftw(demo.directory, remove_entry, 1, FTW_DEPTH | FTW_PHYS);
    return has_run;
}

void run_demo(int argc, char **argv, struct error *error)
{
    static const char *const defaults[] = {"delay", DEFAULT_DELAY, "loss", DEFAULT_LOSS, NULL};
    struct network_config network = {0};
    const struct option_group groups[] = {NETWORK_GROUPS(&network, defaults, NULL), {0}};
    const struct command_line line = {
        "ntcq demo",
        "Runs ntcq-bs, ntcq link and a few ntcq-ue on loopback for some seconds, and\n"
        "prints each user's gain, feedback bits, bytes on the wire and latency.",
        "ntcq demo --loss 30%",
        groups,
    };

    if (options_parse(&line, argc, argv, error) && check_network(&network, error))
        perform(&network, argv + 1, error);
}
