/* The demo's table, worked out from the channels and the base station's own output. */
#include <errno.h>
#include <json.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/median.h"
#include "demo.h"
#include "sim/channel.h"
#include "timeline/timeline.h"

struct tally {
    size_t antenna_count;
    float complex *channel; /* every frame of it */
    size_t beam_count, frames_through;
    double gain, bits, bytes; /* sums over the beams */
    double ahead;             /* of the last */
    double latencies_us[DEMO_FRAMES];
    struct timeline timeline;

    size_t scored_count;
    double share, held_share; /* sums; the second with that beam's own estimate in its place */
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

static void score_frames(struct tally *tally)
{
    const size_t count = tally->antenna_count;

    for (int64_t number = 0; number < DEMO_FRAMES; number++) {
        const struct timeline_entry *entry = timeline_at(&tally->timeline, number * DEMO_PERIOD);
        const float complex *frame = tally->channel + (size_t)number * count;

        if (entry->frames_through == 0)
            continue;
        tally->share += channel_gain(frame, entry->beams, count);
        tally->held_share +=
            channel_gain(frame, tally->channel + (entry->frames_through - 1) * count, count);
        tally->scored_count++;
    }
}

static bool add_beam(struct tally tallies[DEMO_USERS], const json_object *line)
{
    const double id = number_at(line, "ue");
    const double frame = number_at(line, "frame");
    const double latency_us = number_at(line, "latency_us");

    if (id < 1 || id > DEMO_USERS)
        return false;
    struct tally *tally = &tallies[(size_t)id - 1];
    if (frame < (double)tally->frames_through || frame >= DEMO_FRAMES)
        return false;

    const int64_t arrival = (int64_t)(frame * DEMO_PERIOD + fmax(latency_us, 0) * MICROSECOND);
    float complex beam[NTCQ_MAX_ANTENNAS];

    tally->frames_through = (size_t)frame + 1;
    tally->gain += number_at(line, "j");
    tally->bits += number_at(line, "bits");
    tally->bytes += number_at(line, "bytes");
    tally->ahead = number_at(line, "ahead_frames");
    tally->latencies_us[tally->beam_count++] = latency_us;
    return read_weights(line, beam, tally->antenna_count) &&
           timeline_add(&tally->timeline, (uint64_t)frame, arrival, beam);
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

static void print_shares(struct tally tallies[DEMO_USERS])
{
    puts("                            power      without    frames\n"
         "ue antennas  mode           share   prediction     ahead");
    for (size_t user = 0; user < DEMO_USERS; user++) {
        struct tally *tally = &tallies[user];

        score_frames(tally);
        printf("%2zu %8zu  %-12s %6.1f%% %11.1f%% %9.2f\n", user + 1, tally->antenna_count,
               demo_users[user].mode, 100 * tally->share / (double)tally->scored_count,
               100 * tally->held_share / (double)tally->scored_count, tally->ahead);
    }
    puts(
        "\nThe power share is what the beam in force delivers, over the most that any beam could.\n"
        "Without prediction, it is that of unquantized estimates that arrive just as late.\n");
}

static void print_reports(struct tally tallies[DEMO_USERS])
{
    puts("                            beams   mean   gain vs  bits /  bytes on    median\n"
         "ue antennas  mode         arrived      J  unquant.  report  the wire   latency");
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
         "Latency runs from the estimate at the UE to the beam at the base station.");
}

static bool draw_channel(struct tally *tally, size_t user, uint64_t seed)
{
    struct multipath walker;

    demo_walker(&walker, user, seed);
    tally->antenna_count = demo_users[user].antenna_count;
    tally->channel = calloc(DEMO_FRAMES, shape_bytes(walker.config.shape));
    for (size_t frame = 0; tally->channel && frame < DEMO_FRAMES; frame++)
        multipath_next(&walker, tally->channel + frame * tally->antenna_count);
    return tally->channel && timeline_open(&tally->timeline, walker.config.shape);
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
    for (size_t user = 0; user < DEMO_USERS; user++) {
        free(tallies[user].channel);
        timeline_close(&tallies[user].timeline);
    }
    return is_ready;
}
