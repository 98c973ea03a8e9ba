/* ntcq load: plays many users at a base station, to find what its host can hold. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/codec_setup.h"
#include "cli/key_file.h"
#include "cli/link_options.h"
#include "commands.h"
#include "prerecorded.h"
#include "runtime/log.h"
#include "sim/channel.h"
#include "ue_pool.h"

#define CHAIN_REPORTS 1024      /* at most, and at least a 64th of that, */
#define CHAIN_WEIGHTS (1 << 18) /* for about so many weights in all */
#define CHANNEL_ETA   0.9881

struct arguments {
    struct ue_pool_config pool;
    struct codec_config codec;
    const char *keys_path;
    unsigned user_count, antenna_count, subband_count, layer_count;
    bool wants_json;
};

#define FIELD(name) offsetof(struct arguments, name)

static const struct option options[] = {
    {"bs", "HOST:PORT", "where ntcq-bs listens", parse_text, FIELD(pool.base_station),
     .is_required = true},
    {"keys", "FILE",
     "a line from 'ntcq keygen' for each user; real UEs with those keys are replaced", parse_text,
     FIELD(keys_path), .is_required = true},
    {"users", "N", "play only the N lowest ids (default: all)", parse_count, FIELD(user_count),
     .min = 1, .max = LINK_MAX_USERS},
    {"interval", "TIME", "the time between a user's frames", parse_duration, FIELD(pool.interval),
     "5ms", .min = 1e-5},
    {"duration", "TIME", "how long to go on once all users are up", parse_duration,
     FIELD(pool.duration), "10s", .min = 1e-3},
    {"timeout", "TIME", "how long to wait for all users to connect, and again to leave",
     parse_duration, FIELD(pool.timeout), "60s", .min = 1e-3},
    {"antennas", "M", "the antennas in a frame", parse_count, FIELD(antenna_count), "64",
     .min = NTCQ_MIN_ANTENNAS, .max = NTCQ_MAX_ANTENNAS},
    {"subbands", "S", "the subbands in a frame", parse_count, FIELD(subband_count), "1", .min = 1,
     .max = NTCQ_MAX_SUBBANDS},
    {"layers", "R", "the layers in a subband", parse_count, FIELD(layer_count), "1", .min = 1,
     .max = NTCQ_MAX_LAYERS},
    {"json", NULL, "print one JSON object", parse_switch, FIELD(wants_json)},
    {0},
};

static bool parse_arguments(struct arguments *arguments, char **argv, struct error *error)
{
    const struct option_group groups[] = {
        {"Options", options, arguments},
        {"", repeat_options, &arguments->pool.link.repeat},
        CODEC_GROUPS(&arguments->codec),
        {0},
    };
    const struct command_line line = {
        "ntcq load",
        "Connects many users to a base station at once, and sends their reports by the real\n"
        "protocol. The reports are coded beforehand, so one core can play thousands of users.\n"
        "Set the count that this prints against the beams in the base station's summary.",
        "ntcq load --bs 127.0.0.1:5200 --keys users.keys --users 500 --mode differential",
        groups,
    };

    return options_parse(&line, argv, error) &&
           settle_codec(&arguments->codec,
                        (struct frame_shape){arguments->subband_count, arguments->antenna_count,
                                             arguments->layer_count},
                        error) &&
           (link_can_carry(&arguments->codec.settings) ||
            reject(error, "such reports are over the link's limits of %d weights and %d bytes",
                   LINK_MAX_WEIGHTS, LINK_MAX_REPORT));
}

static bool read_keys(struct key_list *keys, const struct arguments *arguments, struct error *error)
{
    return key_file_read(keys, arguments->keys_path, error) &&
           ((keys->count > 0 && keys->count >= arguments->user_count) ||
            reject(error,
                   "%s holds %zu keys; 'ntcq keygen --id 1 --count N' makes one for each user",
                   arguments->keys_path, keys->count));
}

/* Each layer fades slowly, is the same in every subband, and is weaker than the one before. */
static void next_frame(struct channel *channels, struct frame_shape shape, ntcq_complex *frame)
{
    const size_t width = shape.layer_count * shape.antenna_count;

    for (size_t layer = 0; layer < shape.layer_count; layer++) {
        const ntcq_complex *faded = channel_next(&channels[layer]);

        for (size_t i = 0; i < shape.antenna_count; i++)
            frame[layer * shape.antenna_count + i] = faded[i] / (float)(layer + 1);
    }
    for (size_t i = width; i < shape_weights(shape); i++)
        frame[i] = frame[i - width];
}

static bool record(struct prerecorded *chain, const struct ntcq_settings *settings,
                   struct error *error)
{
    const struct frame_shape shape = shape_of(settings);
    const size_t count = (size_t)later(
        CHAIN_REPORTS / 64, earlier(CHAIN_REPORTS, CHAIN_WEIGHTS / (int64_t)shape_weights(shape)));
    ntcq_complex *frame = calloc(shape_weights(shape), sizeof *frame);
    const bool has_room = frame && prerecorded_init(chain, settings, count);
    struct channel channels[NTCQ_MAX_LAYERS];

    for (size_t layer = 0; layer < shape.layer_count; layer++)
        channel_init(&channels[layer], shape.antenna_count, CHANNEL_ETA, 1 + layer);
    while (has_room && chain->count < count) {
        next_frame(channels, shape, frame);
        prerecorded_add(chain, frame);
    }
    free(frame);
    return has_room || fail(error, "out of memory");
}

static void print_json(const struct ue_pool_result *result)
{
    printf("{\"users\":%zu,\"connect_s\":%.3f,\"reports\":%" PRIu64 ",\"reports_per_s\":%.1f,"
           "\"repairs\":%" PRIu64 ",\"reconnections\":%" PRIu64 ",\"round_trip_ms\":%.3f,"
           "\"longest_wait_ms\":%.3f,\"withheld\":%" PRIu64 "}\n",
           result->user_count, in_seconds(result->connect_time), result->reports, result->rate,
           result->repairs, result->reconnections, 1e3 * in_seconds(result->round_trip),
           1e3 * in_seconds(result->longest_wait), result->withheld);
}

static void print_result(const struct arguments *arguments, const struct ue_pool_result *result)
{
    const double wanted =
        (double)result->user_count / in_seconds(arguments->pool.interval) / arguments->codec.every;

    if (arguments->wants_json)
        print_json(result);
    else
        printf("users          %zu, all up in %.2f s\n"
               "reports        %" PRIu64 ", at %.0f a second once all were up\n"
               "repairs        %" PRIu64 ", each after a loss that repeats did not fill\n"
               "reconnections  %" PRIu64 ", each after a silence of the base station\n"
               "round trip     %.2f ms, as a mean at the end\n"
               "longest wait   %.0f ms for an answer, of which up to 26 ms are the protocol's\n",
               result->user_count, in_seconds(result->connect_time), result->reports, result->rate,
               result->repairs, result->reconnections, 1e3 * in_seconds(result->round_trip),
               1e3 * in_seconds(result->longest_wait));
    if (result->withheld > 0)
        log_warning("the base station was overloaded, and had the users withhold %" PRIu64
                    " reports",
                    result->withheld);
    if (result->has_slipped)
        log_warning("this host could not keep up %.0f reports a second; share the keys out among "
                    "more copies of ntcq load",
                    wanted);
}

void run_load(char **argv, struct error *error)
{
    struct arguments arguments = {0};
    struct ue_pool_config *config = &arguments.pool;
    struct key_list keys = {0};
    struct prerecorded chain = {0};
    struct ue_pool_result result;

    if (parse_arguments(&arguments, argv, error) && read_keys(&keys, &arguments, error) &&
        record(&chain, &arguments.codec.settings, error)) {
        config->keys = keys.keys;
        config->user_count = arguments.user_count ? arguments.user_count : keys.count;
        config->link.settings = arguments.codec.settings;
        config->link.every = arguments.codec.every;
        config->link.make_coder = prerecorded_coder_create;
        config->link.coder_context = &chain;
        config->link.tells_round_trip = true;
        if (ue_pool_run(config, &result, error))
            print_result(&arguments, &result);
    }
    prerecorded_free(&chain);
    key_list_free(&keys);
    ntcq_covariance_destroy(arguments.codec.covariance);
}
