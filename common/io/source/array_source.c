/* The options always settle the axes, so that how a file is read never depends on its numbers. The
 * numbers only lead to advice. */
#include "io/source/array_source.h"

#include "advice/axis_advice.h"
#include "array/axis_rules.h"
#include "base/text.h"
#include "io/source/array_reader.h"

bool source_read_array(struct source *source, const struct source_config *config,
                       const struct array *array, const char *title, struct error *error)
{
    const bool is_guess = source->is_trace && !config->frame.axes;
    const bool is_judged = is_guess && !config->frame.antenna_count;
    struct findings *findings = source->findings;
    struct axes axes = {*array};
    char subject[sizeof error->text / 2] = "";

    TEXT_APPEND(subject, "%s: %s is %s", source->name, title, array_shape_text(array).text);
    findings->has_array = true;
    findings->array = *array;
    findings->axes = axes;
    findings->type = array_type_name(array);
    if (!axes_find(&axes, &config->frame, subject, error)) {
        axes = is_guess ? axes_with_parts(array) : findings->axes;
        array_measure_likeness(source, &axes);
        if (is_guess)
            axes_advise_on_refusal(findings, &config->frame, error);
        return false;
    }

    findings->axes = axes;

    const bool is_cut = is_guess && axes.array.axis_count > array->axis_count;
    if (is_judged || is_cut || config->is_inspected)
        array_measure_likeness(source, &axes);
    if (!array_reader_open(source, &axes, error))
        return false;
    if (is_judged)
        axes_judge_order(findings, &config->frame, subject);
    if (is_cut)
        axes_judge_cut(findings, subject);
    return true;
}
