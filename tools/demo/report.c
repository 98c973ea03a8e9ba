/* The demo's table, worked out from the channels and the base station's own output. */
#include <errno.h>
#include <json.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "demo.h"

struct tally {
    struct channel channel;
    uint64_t frames_drawn;
    size_t beam_count;
    double gain, bits, bytes; /* sums */
    int latencies_us[DEMO_FRAMES];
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

static bool add_beam(struct tally tallies[DEMO_USERS], const json_object *line)
{
    const double id = number_at(line, "ue");
    const double frame = number_at(line, "frame");
    float complex weights[NTCQ_MAX_ANTENNAS];

    if (id < 1 || id > DEMO_USERS)
        return false;
    struct tally *tally = &tallies[(size_t)id - 1];
    if (frame < (double)tally->frames_drawn || frame >= DEMO_FRAMES ||
        !read_weights(line, weights, tally->channel.antenna_count))
        return false;

    for (; tally->frames_drawn <= (uint64_t)frame; tally->frames_drawn++)
        channel_next(&tally->channel);
    tally->gain += channel_gain(tally->channel.frame, weights, tally->channel.antenna_count);
    tally->bits += number_at(line, "bits");
    tally->bytes += number_at(line, "bytes");
    tally->latencies_us[tally->beam_count++] = (int)number_at(line, "latency_us");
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

static int ascending(const void *a, const void *b)
{
    return (*(const int *)a > *(const int *)b) - (*(const int *)a < *(const int *)b);
}

static void print_row(size_t user, struct tally *tally)
{
    const double count = (double)tally->beam_count;
    const size_t middle = tally->beam_count / 2;

    qsort(tally->latencies_us, tally->beam_count, sizeof(int), ascending);
    printf("%2zu %8u  %-12s %6.1f%% %6.3f %6.2f dB %7.1f %8.1f %6.2f ms\n", user + 1,
           demo_users[user].antenna_count, demo_users[user].mode, 100 * count / DEMO_FRAMES,
           tally->gain / count, 10 * log10(tally->gain / count), tally->bits / count,
           tally->bytes / count, tally->latencies_us[middle] / 1e3);
}

bool demo_report(const char *beams_path, uint64_t seed, struct error *error)
{
    struct tally tallies[DEMO_USERS] = {0};

    for (size_t user = 0; user < DEMO_USERS; user++)
        demo_channel(&tallies[user].channel, user, seed);
    if (!read_beams(tallies, beams_path, error))
        return false;

    puts("                            beams   mean   gain vs  bits /  bytes on    median\n"
         "ue antennas  mode         arrived      J  unquant.  report  the wire   latency");
    for (size_t user = 0; user < DEMO_USERS; user++)
        print_row(user, &tallies[user]);
    puts("\nJ is the share of unquantized beamforming's gain that a beam gets on its own frame.\n"
         "Bytes are a datagram's UDP payload: the report, its repeats and the encryption.\n"
         "Latency runs from the estimate at the UE to the beam at the base station.");
    return true;
}
