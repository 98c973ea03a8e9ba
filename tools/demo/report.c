/* The demo's table, worked out from the channels and the base station's own output. */
#include <errno.h>
#include <json.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/median.h"
#include "demo.h"
#include "measures/mean.h"
#include "sim/channel.h"

#define ROW_COUNT ((size_t)DEMO_FRAMES * DEMO_SLOTS)

struct tally {
    size_t antenna_count;
    float complex *channel; /* in every slot */
    size_t beam_count, frames_through;
    double gain, bits, bytes; /* sums over the beams */
    double ahead;             /* of the last */
    double latencies_us[DEMO_FRAMES];
    struct mean shares[DEMO_SLOTS], share;
    struct mean held_share; /* with the beam's own estimate in its place */
};

static double number_at(const json_object *object, const char *key)
{
    return json_object_get_double(json_object_object_get(object, key));
}

static bool read_weights(const json_object *line, float complex *weights, size_t count)
{
    const json_object *re = json_object_object_get(line, "re");
    const json_object *im = json_object_object_get(line, "im");

    if (!json_object_is_type(re, json_type_array) || json_object_array_length(re) != count ||
        !json_object_is_type(im, json_type_array) || json_object_array_length(im) != count)
        return false;
    for (size_t i = 0; i < count; i++)
        weights[i] = (float)json_object_get_double(json_object_array_get_idx(re, i)) +
                     (float)json_object_get_double(json_object_array_get_idx(im, i)) * I;
    return true;
}

static int64_t time_at(const json_object *object, const char *key)
{
    return json_object_get_int64(json_object_object_get(object, key));
}

static void score_slot(struct tally *tally, size_t frame, int64_t age, const float complex *beam)
{
    const size_t count = tally->antenna_count;
    const size_t row =
        frame * DEMO_SLOTS + (size_t)llround((double)later(age, 0) * DEMO_SLOTS / DEMO_PERIOD);

    if (row >= ROW_COUNT)
        return;

    const float complex *channel = tally->channel + row * count;
    const struct mean share = {channel_gain(channel, beam, count), 1};
    mean_add(&tally->share, share);
    mean_add(&tally->shares[row % DEMO_SLOTS], share);
    mean_add(&tally->held_share,
             (struct mean){
                 channel_gain(channel, tally->channel + frame * DEMO_SLOTS * count, count), 1});
}

static void count_report(struct tally *tally, const json_object *line)
{
    tally->gain += number_at(line, "j");
    tally->bits += number_at(line, "bits");
    tally->bytes += number_at(line, "bytes");
    tally->ahead = number_at(line, "ahead_frames");
    tally->latencies_us[tally->beam_count++] = number_at(line, "latency_us");
}

static bool add_beam(struct tally tallies[DEMO_USERS], const json_object *line)
{
    const double id = number_at(line, "ue");
    const double frame = number_at(line, "frame");

    if (id < 1 || id > DEMO_USERS)
        return line && number_at(line, "users") == 0;

    struct tally *tally = &tallies[(size_t)id - 1];
    float complex beam[NTCQ_MAX_ANTENNAS];
    if (frame < 0 || frame + 1 < (double)tally->frames_through || frame >= DEMO_FRAMES ||
        !read_weights(line, beam, tally->antenna_count))
        return false;
    if (frame >= (double)tally->frames_through)
        count_report(tally, line);
    tally->frames_through = (size_t)frame + 1;
    score_slot(tally, (size_t)frame,
               time_between(time_at(line, "time_ns"), time_at(line, "slot_ns")), beam);
    return true;
}

static bool read_beams(struct tally tallies[DEMO_USERS], const char *path, struct error *error)
{
    FILE *file = fopen(path, "re");
    char *text = NULL;
    size_t capacity = 0;
    bool is_sound = true;

    if (!file)
        return fail(error, "%s: cannot read it: %s", path, strerror(errno));
    while (is_sound && getline(&text, &capacity, file) > 0) {
        json_object *line = json_tokener_parse(text);

        is_sound = add_beam(tallies, line);
        json_object_put(line);
    }
    free(text);
    fclose(file);
    return is_sound || fail(error, "the base station put out a beam that no user sent");
}

static void print_shares(const struct tally tallies[DEMO_USERS])
{
    puts("                          power    without frames   in each 1 ms slot of a frame\n"
         "ue antennas  mode         share prediction  ahead     1     2     3     4     5");
    for (size_t user = 0; user < DEMO_USERS; user++) {
        const struct tally *tally = &tallies[user];

        printf("%2zu %8zu  %-12s%5.1f%% %9.1f%% %6.2f", user + 1, tally->antenna_count,
               demo_users[user].mode, 100 * mean_of(tally->share), 100 * mean_of(tally->held_share),
               tally->ahead);
        for (size_t slot = 0; slot < DEMO_SLOTS; slot++)
            printf(" %5.1f", 100 * mean_of(tally->shares[slot]));
        putchar('\n');
    }
    puts("\nThe power share is what a slot's weights deliver, over the most that any beam could.\n"
         "Without prediction, it is that of unquantized estimates that arrive just as late.\n");
}

static void print_reports(struct tally tallies[DEMO_USERS])
{
    puts("                            beams   mean   gain vs  bits /  bytes on    median\n"
         "ue antennas  mode            used      J  unquant.  report  the wire   latency");
    for (size_t user = 0; user < DEMO_USERS; user++) {
        struct tally *tally = &tallies[user];
        const double count = (double)tally->beam_count;

        printf("%2zu %8zu  %-12s %6.1f%% %6.3f %6.2f dB %7.1f %8.1f %6.2f ms\n", user + 1,
               tally->antenna_count, demo_users[user].mode, 100 * count / DEMO_FRAMES,
               tally->gain / count, 10 * log10(tally->gain / count), tally->bits / count,
               tally->bytes / count, median_of(tally->latencies_us, tally->beam_count) / 1e3);
    }
    puts("\nJ is what quantization alone leaves of the gain, on the channel that was predicted.\n"
         "Bytes are a datagram's UDP payload: the report, its repeats and the encryption.\n"
         "Latency runs from the estimate at the UE to the beam's first slot.");
}

static bool draw_channel(struct tally *tally, size_t user, uint64_t seed)
{
    struct multipath walker;

    demo_walker(&walker, user, seed, DEMO_SLOTS);
    tally->antenna_count = demo_users[user].antenna_count;
    tally->channel = calloc(ROW_COUNT, shape_bytes(walker.config.shape));
    for (size_t row = 0; tally->channel && row < ROW_COUNT; row++)
        multipath_next(&walker, tally->channel + row * tally->antenna_count);
    return tally->channel != NULL;
}

bool demo_report(const char *beams_path, uint64_t seed, struct error *error)
{
    struct tally tallies[DEMO_USERS] = {0};
    bool is_ready = true;

    for (size_t user = 0; is_ready && user < DEMO_USERS; user++)
        is_ready = draw_channel(&tallies[user], user, seed) || fail(error, "out of memory");
    is_ready = is_ready && read_beams(tallies, beams_path, error);
    if (is_ready) {
        print_shares(tallies);
        print_reports(tallies);
    }
    for (size_t user = 0; user < DEMO_USERS; user++)
        free(tallies[user].channel);
    return is_ready;
}
