/* An inspection as JSON. docs/input.md lists the fields. */
#include "inspection.h"
#include "json_output.h"

static json_object *shape_as_json(const struct array *array)
{
    json_object *shape = json_object_new_array();

    for (size_t i = 0; i < array->axis_count; i++)
        json_object_array_add(shape, json_object_new_uint64(array->shape[i]));
    return shape;
}

static json_object *append_object(json_object *list)
{
    json_object *object = json_object_new_object();

    json_object_array_add(list, object);
    return object;
}

static void append_variable(json_object *list, const char *name, const char *type,
                            const struct array *array, const char *fault)
{
    json_object *object = append_object(list);

    add_text(object, "name", name);
    add_text(object, "type", type);
    add_part(object, "shape", shape_as_json(array));
    add_text(object, "fault", fault);
}

static void add_variables(json_object *object, const struct findings *findings)
{
    json_object *list = add_part(object, "variables", json_object_new_array());

    if (findings->listing.count == 0 && findings->has_array)
        append_variable(list, NULL, findings->type, &findings->array, NULL);
    for (size_t i = 0; i < findings->listing.count; i++) {
        const struct listed_array *variable = &findings->listing.arrays[i];

        append_variable(list, variable->name, variable->type, &variable->array,
                        variable->fault[0] ? variable->fault : NULL);
    }
}

static void add_axes(json_object *object, const struct findings *findings)
{
    const struct axes *axes = &findings->axes;
    json_object *list = add_part(object, "axes", json_object_new_array());

    for (size_t i = 0; i < axes->array.axis_count; i++) {
        json_object *axis = append_object(list);

        add_count(axis, "length", axes->array.shape[i]);
        add_text(axis, "role", axes->roles[i] == AXIS_NONE ? NULL : role_names[axes->roles[i]]);
        add_real(axis, "correlation", findings->likeness[i].any_phase);
    }
}

static json_object *attempt_as_json(const struct attempt *attempt)
{
    const struct source *source = &attempt->source;
    const struct findings *findings = source->findings;
    json_object *object = json_object_new_object();
    json_object *warnings = add_part(object, "warnings", json_object_new_array());

    for (size_t i = 0; i < findings->doubt_count; i++)
        json_object_array_add(warnings, text_or_null(findings->doubts[i].text));
    add_text(object, "refusal", attempt_is_read(attempt) ? NULL : attempt->refusal.text);
    add_text(object, "variable", findings->variable[0] ? findings->variable : NULL);
    if (attempt_is_read(attempt)) {
        add_count(object, "users", source->user_count);
        add_count(object, "frames", source->frame_count);
        add_count(object, "subcarriers", source->frame.subcarrier_count);
        add_count(object, source->frame.has_layer_axis ? "layers" : "rx", source->frame.rx_count);
        add_count(object, "antennas", source->frame.shape.antenna_count);
    }
    return object;
}

void inspection_print_json(const struct inspection *inspection)
{
    const struct source *given = &inspection->given.source;
    const struct attempt *best = inspection_best(inspection);
    const struct bin_set unused = attempt_unused_bins(best);
    json_object *object = json_object_new_object();

    add_text(object, "file", given->name);
    add_text(object, "format", given->findings->format);
    add_variables(object, given->findings);
    add_part(object, "reading", attempt_as_json(&inspection->given));

    json_object *options = add_part(object, "options", json_object_new_array());
    for (const struct suggestion *next = inspection->suggestions; next->option; next++) {
        json_object_array_add(options, text_or_null(next->option));
        json_object_array_add(options, text_or_null(next->value.text));
    }
    add_part(object, "reading_with_options", attempt_as_json(best));
    add_axes(object, best->source.findings);

    json_object *bins = add_part(object, "unused_subcarriers", json_object_new_array());
    for (size_t bin = 0; bin < NTCQ_MAX_SUBCARRIERS; bin++)
        if (bins_have(&unused, bin))
            json_object_array_add(bins, json_object_new_uint64(bin));
    print_json(object);
    json_object_put(object);
}
