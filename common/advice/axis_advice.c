/* Words the advice on an array's axes. */
#include "advice/axis_advice.h"

#include <inttypes.h>

#include "advice/axis_guess.h"
#include "base/text.h"

struct axes axes_with_parts(const struct array *array)
{
    struct axes axes = {*array};

    for (size_t axis = array->axis_count; !array->part_stride && axis-- > 0;) {
        if (array->shape[axis] == 2) {
            axes.roles[axis] = AXIS_IQ;
            break;
        }
    }
    return axes;
}

static bool is_list_of_samples(const struct axes *axes)
{
    return axes->array.axis_count == 2 && axes->roles[1] == AXIS_IQ;
}

/* Whether the two read the other way round is as likely: neither axis tells time from frequency. */
static bool swap_time_and_frequency(struct axes *axes, const struct frame_config *config)
{
    const size_t frames = axis_in_role(axes, AXIS_FRAME);
    const size_t subbands = axis_in_role(axes, AXIS_SUBBAND);

    if (frames == NO_AXIS || axes->array.shape[frames] > NTCQ_MAX_SUBCARRIERS ||
        config->subcarrier_count || axis_in_role(axes, AXIS_ANTENNA) > frames)
        return false;
    axes->roles[frames] = AXIS_SUBBAND;
    if (subbands != NO_AXIS)
        axes->roles[subbands] = AXIS_FRAME;
    return true;
}

static void append_advice(struct error *message, struct axes likely,
                          const struct frame_config *config)
{
    const uint64_t frame_count = axis_length(&likely, AXIS_FRAME);

    TEXT_APPEND(message->text, "pass --axes %s", axes_text(&likely).text);
    if (likely.array.axis_count > 3)
        TEXT_APPEND(message->text, " (%" PRIu64 " frame%s of %" PRIu64 " antennas)", frame_count,
                    plural(frame_count), axis_length(&likely, AXIS_ANTENNA));
    if (swap_time_and_frequency(&likely, config))
        TEXT_APPEND(message->text, ", or --axes %s if the %" PRIu64 " are subcarriers",
                    axes_text(&likely).text, frame_count);
}

void axes_advise_on_refusal(struct findings *findings, const struct frame_config *config,
                            struct error *error)
{
    const struct array *array = &findings->array;
    struct axes likely = axes_with_parts(array);

    if (is_list_of_samples(&likely)) {
        TEXT_APPEND(error->text,
                    "; if each row is one sample's real and imaginary part, pass --axes "
                    "frame,antenna,iq, and --antennas M for the rows in a frame");
    } else if (axes_guess(&likely, findings->likeness, config)) {
        findings->likely_axes = axes_text(&likely);
        TEXT_APPEND(error->text, array->part_stride
                                     ? "; for the order that its data suggests, "
                                     : "; if the axis of length 2 has real and imaginary parts, ");
        append_advice(error, likely, config);
    } else if (array->part_stride && array->axis_count > 3) {
        TEXT_APPEND(
            error->text,
            "; 'ntcq inspect' helps to name them with --axes, where separate users are user");
    } else if (!array->part_stride && array->axis_count == 2 && array->shape[1] % 2 == 0 &&
               array->shape[1] > 2) {
        TEXT_APPEND(error->text, ". Only if its columns are real and imaginary parts, name their "
                                 "order with an iq axis in --axes");
    }
}

void axes_judge_order(struct findings *findings, const struct frame_config *config,
                      const char *subject)
{
    const struct axes *axes = &findings->axes;
    struct axes likely = {axes->array};
    struct error doubt = {0};

    if (!axes_guess(&likely, findings->likeness, config))
        return;

    const size_t own = axis_in_role(axes, AXIS_ANTENNA);
    const size_t other = axis_in_role(&likely, AXIS_ANTENNA);
    if (own == other)
        return;
    TEXT_APPEND(doubt.text,
                "%s, read as %" PRIu64 " antennas, but neighbours are more alike along that axis "
                "(%.2f) than along axis %zu (%.2f), which looks like %" PRIu64 " antennas; if so, ",
                subject, axes->array.shape[own], findings->likeness[own].any_phase, other + 1,
                findings->likeness[other].any_phase, axes->array.shape[other]);
    append_advice(&doubt, likely, config);
    findings->likely_axes = axes_text(&likely);
    findings_doubt(findings, "%s", doubt.text);
}

void axes_judge_cut(struct findings *findings, const char *subject)
{
    struct axes likely = findings->axes;
    const size_t antennas = axis_in_role(&likely, AXIS_ANTENNA);
    const size_t subbands = axis_in_role(&likely, AXIS_SUBBAND);

    if (!axes_look_miscut(likely.array.shape[antennas], findings->likeness[antennas],
                          findings->likeness[subbands]))
        return;
    likely.roles[antennas] = AXIS_SUBBAND;
    likely.roles[subbands] = AXIS_ANTENNA;
    findings->likely_axes = axes_text(&likely);
    findings_doubt(
        findings,
        "%s, read as one subband after another, but neighbours are more alike than "
        "antennas usually are (%.2f); if it holds one antenna after another, pass --axes %s",
        subject, findings->likeness[antennas].any_phase, findings->likely_axes.text);
}
