/* ntcq demo: runs the real daemons and the link emulator on loopback. */
#include "demo.h"

#include <errno.h>
#include <ftw.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "child.h"
#include "cli/key_file.h"
#include "cli/link_options.h"
#include "commands.h"
#include "gen/trace_writer.h"
#include "io/path.h"
#include "runtime/address.h"
#include "runtime/clock.h"
#include "runtime/progress.h"

#define DEFAULT_DELAY "10ms"
#define DEFAULT_LOSS  "10%"
#define MAX_WORDS     128
#define FEED_PERIOD   (20 * MILLISECOND)

const struct demo_user demo_users[DEMO_USERS] = {
    {64, "memoryless", "2"},
    {64, "differential", "1"},
    {64, "adaptive", "2"},
    {256, "differential", "3"},
};

struct demo {
    struct network_config network;
    const char *http; /* with it, the demo keeps running */
    char page[CHILD_WORD_SIZE];
    char directory[PATH_MAX / 2];
    sigset_t awaited; /* blocked, so that an interrupted demo still cleans up */
    struct child bs, link, ues[DEMO_USERS];
};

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

static bool write_inputs(const struct demo *demo, struct error *error)
{
    for (uint32_t id = 1; id <= DEMO_USERS; id++) {
        struct multipath walker;

        demo_walker(&walker, id - 1, demo->network.seed, 1);
        if (!write_key(demo, id, error) ||
            !write_trace(frames_of_multipath(&walker),
                         (struct trace_job){DEMO_FRAMES, file_of(demo, id, "npy").text}, error))
            return false;
    }
    return true;
}

static bool start_base_station(struct demo *demo, char address[CHILD_WORD_SIZE],
                               struct error *error)
{
    const struct path_text keys = file_of(demo, 0, "key");
    const struct path_text beams = file_of(demo, 0, "jsonl");
    const char *const bs[] = {"ntcq-bs",
                              "--listen",
                              "127.0.0.1:0",
                              "--keys",
                              keys.text,
                              "--output",
                              demo->http ? "-" : beams.text,
                              demo->http ? "--http" : "--tick",
                              demo->http ? demo->http : "1ms",
                              NULL};

    return child_start(&demo->bs, bs, error) &&
           (!demo->http || child_await(&demo->bs, "serving ", demo->page, error)) &&
           child_await(&demo->bs, "listening on ", address, error);
}

/* The demo's other options are the emulator's, and follow the defaults so as to override them. */
static bool start_link(struct demo *demo, char **options, char address[CHILD_WORD_SIZE],
                       struct error *error)
{
    const char *link[MAX_WORDS] = {"ntcq",  "link",    "--listen",    "127.0.0.1:0", "--to",
                                   address, "--delay", DEFAULT_DELAY, "--loss",      DEFAULT_LOSS};
    size_t count = 0;

    while (link[count])
        count++;
    for (; *options && count < MAX_WORDS - 1; options++) {
        if (strcmp(*options, "--http") == 0)
            options++;
        else if (strncmp(*options, "--http=", strlen("--http=")) != 0)
            link[count++] = *options;
    }
    if (*options)
        return reject(error, "too many options");
    return child_start(&demo->link, link, error) &&
           child_await(&demo->link, "listening on ", address, error);
}

static bool start_users(struct demo *demo, const char *address, struct error *error)
{
    for (size_t user = 0; user < DEMO_USERS; user++) {
        const struct path_text key = file_of(demo, user + 1, "key");
        const struct path_text trace = file_of(demo, user + 1, "npy");
        const struct demo_user *own = &demo_users[user];
        char antennas[16];
        const char *const ue[] = {"ntcq-ue",
                                  "--bs",
                                  address,
                                  "--key",
                                  key.text,
                                  "--input",
                                  demo->http ? "-" : trace.text,
                                  "--antennas",
                                  antennas,
                                  "--interval",
                                  "5ms",
                                  "--ahead",
                                  "auto",
                                  "--mode",
                                  own->mode,
                                  "--bits",
                                  own->bits,
                                  "--timeout",
                                  demo->http ? "0" : "8s",
                                  NULL};

        snprintf(antennas, sizeof antennas, "%u", own->antenna_count);
        if (!child_start(&demo->ues[user], ue, error))
            return false;
    }
    return true;
}

/* Whether a signal asks for the end within this time. */
static bool is_interrupted(const struct demo *demo, int64_t duration)
{
    const struct timespec pause = clock_timespec(duration);
    const int signal = sigtimedwait(&demo->awaited, NULL, &pause);

    return signal > 0 && signal != SIGCHLD;
}

static void keep_running(struct demo *demo, struct error *error)
{
    struct multipath walkers[DEMO_USERS];
    bool has_ended = false;

    for (size_t user = 0; user < DEMO_USERS; user++)
        demo_walker(&walkers[user], user, demo->network.seed, 1);
    printf("Watch it at %s until Ctrl-C.\n", demo->page);
    fflush(stdout);
    while (!has_ended && !is_interrupted(demo, FEED_PERIOD)) {
        has_ended = child_has_ended(&demo->bs, error) || child_has_ended(&demo->link, error);
        for (size_t user = 0; user < DEMO_USERS; user++)
            if (!child_has_ended(&demo->ues[user], error))
                demo_feed(&walkers[user], demo->ues[user].input);
        has_ended |= error->status != STATUS_DONE;
    }
}

static void await_users(struct demo *demo, struct error *error)
{
    const int64_t began = clock_now();
    struct progress progress = progress_begin(DEMO_FRAMES);

    for (size_t ended = 0; ended < DEMO_USERS && error->status == STATUS_DONE;) {
        if (is_interrupted(demo, 100 * MILLISECOND))
            fail(error, "interrupted");
        while (ended < DEMO_USERS && child_has_ended(&demo->ues[ended], error))
            ended++;
        progress_update(&progress,
                        (uint64_t)earlier((clock_now() - began) / DEMO_PERIOD, DEMO_FRAMES));
    }
    progress_clear(&progress);
}

static void describe(const struct network_config *network)
{
    const struct impairment *up = &network->impairments[UPLINK];
    const struct impairment *down = &network->impairments[DOWNLINK];

    printf("%d x ntcq-ue -> ntcq link -> ntcq-bs on loopback. Each user walks at %d km/h, and\n"
           "reports every 5 ms. Uplink: %g ms, %g%% loss. Downlink: %g ms, %g%% loss.\n\n",
           DEMO_USERS, DEMO_SPEED, 1e3 * in_seconds(up->delay), 100 * up->loss,
           1e3 * in_seconds(down->delay), 100 * down->loss);
    fflush(stdout);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path);
}

static void perform(struct demo *demo, char **options, struct error *error)
{
    char address[CHILD_WORD_SIZE];

    sigemptyset(&demo->awaited);
    sigaddset(&demo->awaited, SIGINT);
    sigaddset(&demo->awaited, SIGTERM);
    sigaddset(&demo->awaited, SIGHUP);
    sigaddset(&demo->awaited, SIGCHLD);
    describe(&demo->network);
    sigprocmask(SIG_BLOCK, &demo->awaited, NULL);
    signal(SIGPIPE, SIG_IGN);
    umask(S_IRWXG | S_IRWXO);

    snprintf(demo->directory, sizeof demo->directory, "%s/ntcq-demo-XXXXXX",
             path_temporary_directory());
    if (!mkdtemp(demo->directory)) {
        fail(error, "cannot create %s: %s", demo->directory, strerror(errno));
        return;
    }

    if (write_inputs(demo, error) && start_base_station(demo, address, error) &&
        start_link(demo, options, address, error) && start_users(demo, address, error))
        (demo->http ? keep_running : await_users)(demo, error);
    for (size_t user = 0; user < DEMO_USERS; user++)
        child_stop(&demo->ues[user]);
    child_stop(&demo->link);
    child_stop(&demo->bs);

    if (!demo->http && error->status == STATUS_DONE)
        demo_report(file_of(demo, 0, "jsonl").text, demo->network.seed, error);
    nftw(demo->directory, remove_entry, 1, FTW_DEPTH | FTW_PHYS);
}

void run_demo(char **argv, struct error *error)
{
    static const char *const defaults[] = {"delay", DEFAULT_DELAY, "loss", DEFAULT_LOSS, NULL};
    static const struct option options[] = {
        {"http", "HOST:PORT", "keep running, and serve the base station's live page there",
         parse_text},
        {0},
    };
    struct demo demo = {0};
    const struct option_group groups[] = {
        {"Options", options, &demo.http}, NETWORK_GROUPS(&demo.network, defaults, NULL), {0}};
    const struct command_line line = {
        "ntcq demo",
        "Runs ntcq-bs, ntcq link and a few ntcq-ue on loopback for some seconds, and\n"
        "prints each user's power share in every slot, its bits, bytes and latency.",
        "ntcq demo --loss 30%",
        groups,
    };

    if (options_parse(&line, argv, error) && check_network(&demo.network, error) &&
        (!demo.http ||
         address_resolve(demo.http, ADDRESS_TO_LISTEN_ON, &(struct address_list){0}, error)))
        perform(&demo, argv + 1, error);
}
