/* Turns sums into the results of ntcq eval. One that does not exist is not finite. */
#include "report.h"

#include <inttypes.h>
#include <json.h>
#include <math.h>
#include <stdio.h>

static const char *const sum_rate_names[SUM_RATE_KINDS] = {"matched", "zf", "rzf",
                                                           "unquantized_zf"};

struct gains {
    double mean_j, gain_db, loss_db;
};

/* The decibels are the paper's measure (section V), in which strong frames count for more. */
static struct gains gains_of(const struct score *score, const struct codec_config *codec)
{
    return (struct gains){
        .mean_j = score->j / (double)score->count,
        .gain_db = 10 * log10(codec->settings.antenna_count * score->received / score->available),
        .loss_db = 10 * log10(score->available / score->received),
    };
}

static double per_report(uint64_t count, const struct measurement *result)
{
    return (double)count / (double)result->reports;
}

static double bits_per_report(const struct measurement *result)
{
    return (double)result->feedback_bits / (double)result->encodings;
}

static double bits_per_frame(const struct measurement *result)
{
    return bits_per_report(result) * (double)result->reports / (double)result->frames;
}

static void add_count(json_object *object, const char *key, uint64_t value)
{
    json_object_object_add(object, key, json_object_new_uint64(value));
}

static void add_real(json_object *object, const char *key, double value)
{
    json_object_object_add(object, key, isfinite(value) ? json_object_new_double(value) : NULL);
}

static json_object *add_gains(json_object *object, struct gains gains)
{
    add_real(object, "mean_j", gains.mean_j);
    add_real(object, "gain_db", gains.gain_db);
    add_real(object, "loss_db", gains.loss_db);
    return object;
}

static json_object *baselines_as_json(const struct codec_config *codec,
                                      const struct measurement *result)
{
    json_object *baselines = json_object_new_object();

    for (size_t i = 0; i < BASELINE_COUNT; i++) {
        json_object *object = json_object_new_object();

        add_real(object, "bits_per_report", result->baseline_bits[i]);
        add_gains(object, gains_of(&result->baselines[i], codec));
        json_object_object_add(baselines, baseline_methods[i].name, object);
    }
    return baselines;
}

static json_object *sum_rates_as_json(const struct measurement *result)
{
    json_object *list = json_object_new_array();

    for (size_t point = 0; point < SUM_RATE_POINTS; point++) {
        json_object *object = json_object_new_object();

        add_real(object, "snr_db", sum_rate_snr_db(point));
        for (size_t kind = 0; kind < SUM_RATE_KINDS; kind++)
            add_real(object, sum_rate_names[kind], result->sum_rates[kind][point]);
        json_object_array_add(list, object);
    }
    return list;
}

void report_as_json(const struct codec_config *codec, const struct plan *plan,
                    const struct measurement *result)
{
    json_object *object = json_object_new_object();

    add_count(object, "frames", result->frames);
    add_count(object, "skipped", result->skipped);
    add_count(object, "antennas", codec->settings.antenna_count);
    add_count(object, "subbands", codec->settings.subband_count);
    add_real(object, "bits_per_report", bits_per_report(result));
    add_real(object, "bits_per_frame", bits_per_frame(result));
    add_gains(object, gains_of(&result->score, codec));
    if (result->unreduced.count > 0)
        add_real(object, "subcarrier_j", gains_of(&result->unreduced, codec).mean_j);
    if (plan->user_count) {
        add_count(object, "users", plan->user_count);
        json_object_object_add(object, "sum_rate", sum_rates_as_json(result));
    }
    if (plan->has_link) {
        add_real(object, "delivered", per_report(result->beams, result));
        add_real(object, "uplink_bytes_per_report", per_report(result->uplink_bytes, result));
        add_real(object, "downlink_bytes_per_report", per_report(result->downlink_bytes, result));
    }
    if (plan->compares)
        json_object_object_add(object, "baselines", baselines_as_json(codec, result));
    if (plan->run_length) {
        json_object *list = json_object_new_array();

        for (size_t i = 0; i < plan->run_length && i < result->frames; i++)
            json_object_array_add(
                list, add_gains(json_object_new_object(), gains_of(&result->by_frame[i], codec)));
        json_object_object_add(object, "by_frame", list);
    }
    puts(json_object_to_json_string_ext(object, JSON_C_TO_STRING_PLAIN));
    json_object_put(object);
}

static void print_method(const char *title, double bits, struct gains gains)
{
    printf("%-31s %7.1f  %6.4f  %7.3f  %7.3f\n", title, bits, gains.mean_j, gains.gain_db,
           gains.loss_db);
}

static void print_sum_rates(const struct plan *plan, const struct measurement *result)
{
    printf("\nsum rate of %u user%s in bit/s/Hz\n SNR dB", plan->user_count,
           plan->user_count == 1 ? "" : "s");
    for (size_t kind = 0; kind < SUM_RATE_KINDS; kind++)
        printf("  %14s", sum_rate_names[kind]);
    for (size_t point = 0; point < SUM_RATE_POINTS; point++) {
        printf("\n%7.0f", sum_rate_snr_db(point));
        for (size_t kind = 0; kind < SUM_RATE_KINDS; kind++)
            printf("  %14.2f", result->sum_rates[kind][point]);
    }
    putchar('\n');
}

static void print_tables(const struct codec_config *codec, const struct plan *plan,
                         const struct measurement *result)
{
    if (plan->compares) {
        printf("\n%-31s    bits  mean J  gain dB  loss dB\n", "method");
        print_method("NTCQ", bits_per_report(result), gains_of(&result->score, codec));
        for (size_t i = 0; i < BASELINE_COUNT; i++)
            print_method(baseline_methods[i].title, result->baseline_bits[i],
                         gains_of(&result->baselines[i], codec));
        if (mode_of(&codec->settings)->has_memory || codec->settings.start != NTCQ_START_ZERO)
            puts("The others have no memory. For NTCQ on equal terms: --mode memoryless --start "
                 "zero");
    }
    if (plan->user_count && isnan(result->sum_rates[0][0]))
        puts("sum rate   none: at every moment, some user's frame was skipped");
    else if (plan->user_count)
        print_sum_rates(plan, result);
    if (plan->run_length)
        puts("\n  frame  mean J  gain dB  loss dB");
    for (size_t i = 0; i < plan->run_length; i++) {
        struct gains gains = gains_of(&result->by_frame[i], codec);

        if (result->by_frame[i].count > 0)
            printf("%7zu  %6.4f  %7.3f  %7.3f\n", i, gains.mean_j, gains.gain_db, gains.loss_db);
    }
}

void report_as_text(const struct codec_config *codec, const struct plan *plan,
                    const struct measurement *result)
{
    const struct gains gains = gains_of(&result->score, codec);

    printf("codec      %s\n", settings_text(&codec->settings).text);
    printf("frames     %" PRIu64 ", of which %" PRIu64 " skipped\n", result->frames,
           result->skipped);
    if (result->score.count == 0 || result->reports == 0) {
        printf("gain       none: %s\n",
               result->frames == result->skipped
                   ? "every frame is all zero, or holds NaN or Inf; make unused subcarriers zero"
                   : "no frame has a beam: those to report were skipped, or the delay is too long");
        return;
    }

    printf("feedback   %.2f bits per report", bits_per_report(result));
    if (codec->every > 1)
        printf(", %.2f per frame", bits_per_frame(result));
    printf("\nmean J     %.4f%s\n", gains.mean_j,
           plan->has_link || plan->delay_frames || codec->every > 1
               ? ", of the beam in force at each frame's time"
               : "");
    if (result->unreduced.count > 0)
        printf("           %.4f against each subcarrier and receive antenna\n",
               gains_of(&result->unreduced, codec).mean_j);
    printf("gain       %.3f dB over one antenna, %.3f dB under unquantized beamforming\n",
           gains.gain_db, gains.loss_db);
    if (plan->has_link) {
        printf("delivered  %.2f%% of the beams\n", 100 * per_report(result->beams, result));
        printf("wire       %.1f bytes up and %.1f down per report\n",
               per_report(result->uplink_bytes, result),
               per_report(result->downlink_bytes, result));
    }
    print_tables(codec, plan, result);
}
