/* Fuzzes the replay of recordings: any entries give weights or an error, with any precoder. */
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz.h"
#include "recording/replay.h"

#define MOST_BYTES (1 << 14) /* of a decoder; a few bytes may honestly ask for large ones */

/* No fuzzer could guess the checksums, so each piece of the input is framed as a message. */
static void write_file(int fd, struct input input, bool is_framed)
{
    static uint8_t framed[LONGEST_FRAMED];

    require(write(fd, RECORDING_MAGIC "\1", RECORDING_MAGIC_SIZE + 1) > 0);
    while (is_framed && input.left > 0) {
        const struct input piece = take_piece(&input, LONGEST_MESSAGE);

        memcpy(framed + LENGTH_SIZE, piece.next, piece.left);
        require(write(fd, framed, frame_message(framed, piece.left)) > 0);
    }
    require(write(fd, input.next, input.left) >= 0);
}

static bool is_small(const char *path)
{
    struct error error = {0};
    struct recording *recording = recording_open(path, &error);
    bool is_small = recording != NULL;

    for (struct recorded_entry entry; is_small && recording_next(recording, &entry, &error);) {
        is_small = !entry.run || decoder_bytes(&entry.run->run.settings) <= MOST_BYTES;
        entry_free(&entry);
    }
    require(error.status != STATUS_FAILED);
    recording_close(recording);
    return is_small;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    const unsigned how = take_byte(&input);
    const int fd = memfd_create("recording", 0);
    struct error error = {0};
    char path[32];

    require(fd >= 0 && sodium_init() >= 0);
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    write_file(fd, input, how != 255);
    if (is_small(path)) {
        struct recording *recording = recording_open(path, &error);
        struct replay_config config = {recording->config, false, &(struct covariances){0},
                                       &(struct outputs){.error = &error}};

        config.rounds.policy.weighting = (config.rounds.policy.weighting + how) % 4;
        config.rounds.policy.schedule = (config.rounds.policy.schedule + how / 4) % 3;
        config.rounds.max_age += how / 16 % 2;
        replay_run(recording, &config, &error);
        require(error.status != STATUS_FAILED);
        recording_close(recording);
    }
    close(fd);
    return 0;
}
