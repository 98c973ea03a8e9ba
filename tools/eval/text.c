/* The results of one measurement, for people. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "base/text.h"
#include "output.h"
#include "settings/settings_text.h"

#define MOST_USERS_SHOWN 16
#define ROOM_TO_GAIN     0.95 /* the mean J under which a hint is worth giving */

/* So that a loss of next to nothing is not shown as -0.00. */
static double shown(double decibels)
{
    return fabs(decibels) < 0.005 ? 0 : decibels;
}

static void print_conditions(const struct results *results)
{
    const struct plan *plan = &results->plan;
    const struct impairment *uplink = &plan->network.impairments[UPLINK];

    printf("             on the %s, with each beam used ",
           plan->has_truth ? "true channel" : "estimates");
    if (uplink->trace_path || uplink->script_path)
        puts("as it arrives (uplink: by its trace or script)");
    else if (plan->has_link)
        printf("as it arrives (uplink: %g ms, %.3g%% loss%s)\n", 1e3 * in_seconds(uplink->delay),
               100 * (1 - (1 - uplink->loss) * (1 - uplink->burst_loss)),
               uplink->outages.count > 0 ? ", outages" : "");
    else if (plan->delay_frames > 0)
        printf("%g frame%s late\n", plan->delay_frames, plan->delay_frames == 1 ? "" : "s");
    else
        puts("at once");
    if (plan->slot_count > 1)
        printf("             and scored in each of a frame's %u slots\n", plan->slot_count);
    if (results_rounding(results).text[0])
        printf("             %s\n", results_rounding(results).text);
}

static const char *delay_remark(const struct results *results, double loss)
{
    if (!plan_predicts(&results->plan))
        return "";
    return loss < 0 ? " after prediction: a gain, as that filters out some noise"
                    : " after prediction";
}

static void print_losses(const struct results *results)
{
    const struct plan *plan = &results->plan;
    const struct losses losses = results_losses(results);

    if (plan->has_truth)
        printf("lost to      noise         %5.2f dB\n", shown(losses.noise));
    else
        puts("lost to      noise          not known without --truth");
    printf("             quantization  %5.2f dB%s\n", shown(losses.quantization),
           shown(losses.quantization) < 0 ? ": a gain, as the codec filters out some noise" : "");
    printf("             delay         %5.2f dB%s%s\n", shown(losses.delay),
           delay_remark(results, shown(losses.delay)),
           results->measurement.skipped ? ", with the beams that are held over skipped frames"
                                        : "");
    if (results->is_grouped)
        printf("             grouping      %5.2f dB, which only the second share counts\n",
               shown(losses.grouping));
}

static void print_share(const struct results *results, struct method_results codec)
{
    const struct plan *plan = &results->plan;
    const double ahead = mean_of(results->measurement.ahead);

    printf("power share  %.1f%% (%.2f dB) of what %s best %s would deliver\n",
           100 * codec.power_share, shown(in_decibels(codec.power_share)),
           plan->settings.subband_count > 1 || results->is_grouped ? "each subband's" : "the",
           results->shows_layers ? "layers" : "beam");
    if (codec.users.share.count > 1)
        printf("             +- %.1f points, as the 95%% interval of the mean over %.0f users\n",
               100 * values_margin(codec.users.share), codec.users.share.count);
    if (results->is_grouped)
        printf("             %.1f%% (%.2f dB) of what %s for each subcarrier would\n",
               100 * codec.subcarrier_share, shown(in_decibels(codec.subcarrier_share)),
               results->shows_layers ? "layers" : "a beam");

    print_conditions(results);
    if (plan_predicts(plan))
        printf("             and predicted %.4g frame%s ahead%s\n", ahead, ahead == 1 ? "" : "s",
               plan->forecast.lead.kind == LEAD_AUTO ? ", as auto chose" : "");
    print_losses(results);
}

static void print_gains(const struct results *results, struct method_results codec)
{
    const struct plan *plan = &results->plan;
    const struct feedback_counts *counts = &results->measurement.feedback;
    const struct impairment *uplink = &plan->network.impairments[UPLINK];

    printf("feedback     %.2f bits per report", codec.bits_per_report);
    if (plan->forecast.every > 1)
        printf(", %.2f per frame", results_bits_per_frame(results));
    if (plan->forecast.count > 1)
        printf("; %.2f forecasts per report",
               (double)counts->forecasts / (double)counts->encodings);
    printf("\nmean J       %.4f%s%s\n", codec.mean_j, plan->has_truth ? " on the estimates" : "",
           plan->has_link || plan->delay_frames > 0 || plan->forecast.every > 1 ||
                   plan_predicts(plan)
               ? ", of the beam in force at each frame's time"
               : "");
    if (isfinite(codec.subcarrier_j))
        printf("             %.4f against each subcarrier and receive antenna\n",
               codec.subcarrier_j);
    printf("SGCS         %.4f against the eigenvectors of the %s\n", codec.sgcs,
           plan->has_truth ? "true channel" : "estimates");
    printf("gain         %.3f dB over one antenna, %.3f dB under unquantized beamforming\n",
           codec.gain_db, codec.loss_db);
    if (!plan->has_link)
        return;
    printf("delivered    %.2f%% of the beams\n", 100 * results_per_report(results, counts->beams));
    printf("wire         %.1f bytes up and %.1f down per report\n",
           results_per_report(results, counts->uplink_bytes),
           results_per_report(results, counts->downlink_bytes));
    if (uplink->rate > 0)
        printf("uplink rate  %g kbit/s for each user\n", uplink->rate / 1e3);
    if (uplink->rate > 0 || uplink->trace_path || uplink->script_path || counts->thinned > 0)
        printf("queue        %" PRIu64 " datagrams were dropped, and %" PRIu64
               " frames got no report for lack of room\n",
               counts->overflowed, counts->thinned);
}

static void print_method(const struct plan *plan, struct method_results method)
{
    if (isfinite(method.bits_per_report))
        printf("%-18s%-31s %8.1f", method.name, method.title, method.bits_per_report);
    else
        printf("%-18s%-31s %8s", method.name, method.title, "-");
    printf("  %5.1f%%  %6.2f  %6.4f  %7.3f  %6.4f", 100 * method.power_share,
           shown(in_decibels(method.power_share)), method.mean_j, method.gain_db, method.sgcs);
    if (plan->user_count > 1)
        printf("  %7.1f%%", 100 * values_margin(method.users.share));
    if (plan->has_sum_rate)
        printf("  %8.2f  %9.2f", method.sum_rate, method.fair_rate);
    putchar('\n');
}

static const char *remark_on(const struct method_sums *baseline)
{
    return baseline->fit.refusal ? baseline->fit.refusal : baseline->fit.caveat;
}

/* Neighbours in the table with the same remark share a line. */
void print_remarks(const struct results *results, FILE *out)
{
    const struct method_sums *baselines = results->measurement.methods;

    for (size_t first = 0, last = 0; first < METHOD_COUNT; first = ++last) {
        const char *remark = remark_on(&baselines[first]);

        while (last + 1 < METHOD_COUNT && remark_on(&baselines[last + 1]) == remark)
            last++;
        if (remark)
            fprintf(out, "%s %s%s%s: %s.\n", baselines[first].fit.refusal ? "Left out" : "Note on",
                    method_name(first), last > first ? " to " : "",
                    last > first ? method_name(last) : "", remark);
    }
    if (results->compares && plan_predicts(&results->plan))
        fputs("Every baseline is given the same prediction, and etype2_doppler one for each "
              "interval.\n",
              out);
}

static void print_comparison(const struct results *results, struct method_results codec)
{
    printf("\n%-49s     bits   share      dB  mean J  gain dB    SGCS%s%s\n", "method",
           results->plan.user_count > 1 ? "  share +-" : "",
           results->plan.has_sum_rate ? "  sum rate  fair rate" : "");
    print_method(&results->plan, codec);
    for (size_t i = METHOD_FIRST_BASELINE; i < METHOD_COUNT; i++) {
        struct method_results method;

        if (results_of_method(results, i, &method))
            print_method(&results->plan, method);
    }
    putchar('\n');
    print_remarks(results, stdout);
    if (mode_of(&results->plan.settings)->has_memory &&
        results->plan.compares[METHOD_FIRST_BASELINE])
        puts("ntcq builds on its earlier reports, and the others have no memory. If each frame is "
             "another user, first_report is ntcq's fair figure.");
}

static void print_layers_of(struct method_results method, size_t layer_count)
{
    printf("\n%-18s", method.name);
    for (size_t layer = 0; layer < layer_count; layer++) {
        const double j = results_layer_j(method, layer);

        if (isfinite(j))
            printf("  %7.4f", j);
        else
            printf("  %7s", "-");
    }
    for (size_t rank = 1; rank <= layer_count; rank++)
        printf("  %7.2f", results_rate(method, rank, POINT_AT_20_DB));
}

static void print_headings(const char *word, size_t count)
{
    for (size_t i = 1; i <= count; i++)
        printf("  %5s %zu", word, i);
}

static void print_layers(const struct results *results, struct method_results codec)
{
    const size_t count = results_layer_count(results);
    struct method_results method;

    printf("\neach layer's J against its eigenvector, and each rank's bit/s/Hz at %.0f dB\n%-18s",
           rate_snr_db(POINT_AT_20_DB), "method");
    print_headings("layer", count);
    print_headings("rank", count);
    print_layers_of(codec, count);
    for (size_t i = METHOD_FIRST_BASELINE; i < METHOD_COUNT; i++)
        if (results_of_method(results, i, &method))
            print_layers_of(method, count);

    printf("\n\nrate of a user alone with ntcq and an MMSE receiver, in bit/s/Hz\n SNR dB");
    print_headings("rank", count);
    for (size_t point = 0; point < RATE_POINTS; point++) {
        printf("\n%7.0f", rate_snr_db(point));
        for (size_t rank = 1; rank <= count; rank++)
            printf("  %7.2f", results_rate(codec, rank, point));
    }
    putchar('\n');
}

static void print_sum_rates(const struct results *results, struct method_results codec)
{
    const struct plan *plan = &results->plan;
    const struct sum_rates *rates = &codec.sums->sum_rates;
    const struct sinr_errors errors = summarize_errors(&codec.sums->service);

    if (rates->count == 0) {
        puts("sum rate     none: at every moment, some user's frame was skipped");
        return;
    }
    printf("\nwith %s at %g dB, the sum rate is %.2f bit/s/Hz, and the fair rate %.2f\n",
           precoder_names[plan->policy.weighting], plan->policy.snr_db, codec.sum_rate,
           codec.fair_rate);
    printf("--schedule %s sends %.1f streams on average\n", schedule_names[plan->policy.schedule],
           mean_of(codec.sums->service.streams));
    printf("the expected SINR is typically %.1f dB off; less the true one, 90%% of it lies from "
           "%+.1f to %+.1f dB\n",
           errors.median_size, errors.low, errors.high);
    printf("with every method, a user's quality takes %u more bits in each report\n",
           results_quality_bits(results));
    printf("\nsum rate of %u user%s with ntcq, all served, in bit/s/Hz\n SNR dB", plan->group_size,
           plural(plan->group_size));
    for (size_t kind = 0; kind < CURVE_COUNT; kind++)
        printf("  %14s", precoder_names[kind]);
    printf("  unquantized_zf");
    for (size_t point = 0; point < RATE_POINTS; point++) {
        printf("\n%7.0f", rate_snr_db(point));
        for (enum ntcq_weighting kind = 0; kind < CURVE_COUNT; kind++)
            printf("  %14.2f", results_sum_rate(rates, kind, point));
        printf("  %14.2f",
               results_sum_rate(&results->measurement.unquantized_rates, NTCQ_ZF, point));
    }
    putchar('\n');
}

static void print_users(const struct plan *plan, const struct user_sums *users)
{
    printf("\n   user   share    SGCS%s\n", plan->has_sum_rate ? "     rate" : "");
    for (size_t i = 0; i < plan->user_count && i < MOST_USERS_SHOWN; i++) {
        printf("%7zu", i + 1);
        if (users[i].share.count > 0)
            printf("  %5.1f%%  %6.4f", 100 * mean_of(users[i].share), mean_of(users[i].sgcs));
        if (users[i].rate.count > 0 && plan->has_sum_rate)
            printf("  %7.2f", mean_of(users[i].rate));
        putchar('\n');
    }
    if (plan->user_count > MOST_USERS_SHOWN)
        printf("    and %zu more, which --json gives\n", plan->user_count - MOST_USERS_SHOWN);
}

static void print_frames(const struct results *results)
{
    puts("\n  frame   share  mean J  gain dB  loss dB");
    for (size_t i = 0; i < results->plan.run_length; i++) {
        const struct method_results frame =
            results_of_score(results, &results->measurement.by_frame[i]);

        if (isfinite(frame.power_share))
            printf("%7zu  %5.1f%%  %6.4f  %7.3f  %7.3f\n", i, 100 * frame.power_share, frame.mean_j,
                   frame.gain_db, frame.loss_db);
    }
}

/* NULL if there is one. */
static const char *why_no_share(const struct measurement *measurement)
{
    if (measurement->methods[METHOD_NTCQ].score.subbands.count == 0 ||
        measurement->feedback.reports == 0)
        return "no frame has a beam: those to report were skipped, or the delay is too long";
    if (measurement->methods[METHOD_NTCQ].score.subbands.j == 0 && measurement->feedback.beams > 0)
        return "no beam arrived before the trace ended; take more frames, or a better link";
    return measurement->methods[METHOD_NTCQ].score.share.count
               ? NULL
               : "every frame of --truth is all zero, or holds NaN or Inf";
}

/* The format leaves the default mode no way to pick this by itself. */
static void print_hint(const struct results *results, struct method_results codec)
{
    const struct ntcq_settings *settings = &results->plan.settings;

    if (!mode_of(settings)->takes_codebook && settings->antenna_count > ADAPTIVE_MAX_LEARNED &&
        codec.mean_j < ROOM_TO_GAIN)
        printf("hint         above %d antennas this mode learns no basis; if the channel has a "
               "lasting covariance, 'ntcq covariance' and --covariance may gain more\n",
               ADAPTIVE_MAX_LEARNED);
}

void print_text(const struct results *results)
{
    const struct measurement *measurement = &results->measurement;
    const struct method_results codec = results_of_codec(results);
    const char *fault = why_no_share(measurement);

    if (fault)
        printf("power share  none: %s\n", fault);
    else
        print_share(results, codec);
    printf("codec        %s\n", settings_text(&results->plan.settings).text);
    printf("frames       %" PRIu64 ", of which %" PRIu64 " skipped\n", measurement->frames,
           measurement->skipped);
    if (fault)
        return;

    print_gains(results, codec);
    print_hint(results, codec);
    if (results->compares)
        print_comparison(results, codec);
    if (results->shows_layers)
        print_layers(results, codec);
    if (results->plan.user_count > 1)
        print_users(&results->plan, codec.sums->users);
    if (results->plan.has_sum_rate)
        print_sum_rates(results, codec);
    if (results->plan.run_length)
        print_frames(results);
}
