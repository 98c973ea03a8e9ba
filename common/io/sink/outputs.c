/* Passes each call on to every sink that still works. */
#include "io/sink/outputs.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/nanoseconds.h"
#include "runtime/log.h"

struct output {
    const char *name;
    struct sink *sink;  /* NULL once it is closed */
    struct error fault; /* of the call in hand */
    bool has_failed;
};

bool outputs_check(const struct text_list *names, struct error *error)
{
    for (size_t i = 0; i < names->count; i++) {
        if (!sink_check(names->texts[i], error))
            return false;
        for (size_t k = 0; k < i; k++)
            if (strcmp(names->texts[k], names->texts[i]) == 0)
                return reject(error, "--output '%s' is given twice", names->texts[i]);
    }
    return true;
}

bool outputs_open(struct outputs *outputs, const struct text_list *names, bool may_block,
                  struct error *error)
{
    *outputs = (struct outputs){calloc(names->count + 1, sizeof *outputs->list), .error = error};
    if (!outputs->list)
        return fail(error, "out of memory");
    for (size_t i = 0; i < names->count; i++, outputs->count++) {
        outputs->list[i].name = names->texts[i];
        outputs->list[i].sink = sink_open(names->texts[i], error);
        if (!outputs->list[i].sink)
            return false;
        outputs->list[i].sink->may_block = may_block;
    }
    return true;
}

/* With NULL for the run, whether it takes anyone's beams. */
static bool takes(const struct sink *sink, const struct sink_run *run)
{
    return sink && (!sink->methods->takes || sink->methods->takes(sink, run));
}

static bool any_takes(const struct outputs *outputs, const struct sink_run *run)
{
    for (size_t i = 0; i < outputs->count; i++)
        if (takes(outputs->list[i].sink, run))
            return true;
    return outputs->count == 0;
}

static void close_output(struct output *output)
{
    if (output->sink)
        output->sink->methods->close(output->sink, &output->fault);
    output->sink = NULL;
}

/* Follows each call of a sink. One that cannot go on is closed at once, so that deleting its file
 * frees the disk. The failure that stops the daemon is logged by main(). */
static void handle_fault(const struct outputs *outputs, struct output *output)
{
    if (output->fault.status == STATUS_DONE)
        return;
    output->has_failed = true;
    if (output->sink && !output->sink->methods->takes)
        close_output(output);

    if (outputs->error->status == STATUS_DONE && !any_takes(outputs, NULL))
        fail(outputs->error, "%s", output->fault.text);
    else
        log_error("%s; going on without it", output->fault.text);
    output->fault.status = STATUS_DONE;
}

bool outputs_make_room(const struct outputs *outputs, const struct sink_run *run, uint64_t frame,
                       bool is_end)
{
    bool all_have = true;

    for (size_t i = 0; i < outputs->count; i++) {
        struct output *output = &outputs->list[i];
        struct sink *sink = output->sink;

        if (sink && sink->methods->make_room)
            all_have &= sink->methods->make_room(sink, run, frame, is_end, &output->fault);
        handle_fault(outputs, output);
    }
    return all_have && any_takes(outputs, run);
}

bool outputs_make_all_room(const struct outputs *outputs, const struct sink_run *run,
                           uint64_t frame, bool is_end)
{
    struct sink_run hurried = *run;

    hurried.can_wait = false;
    for (bool has_room = false; !has_room;) {
        has_room = outputs_make_room(outputs, &hurried, frame, is_end);
        for (size_t i = 0; i < outputs->count; i++)
            if (!takes(outputs->list[i].sink, run))
                return fail(outputs->error, "--output %s cannot take the beams of ue %" PRIu32,
                            outputs->list[i].name, run->ue);
    }
    return true;
}

void outputs_write(const struct outputs *outputs, const struct sink_beam *beam)
{
    for (size_t i = 0; i < outputs->count; i++) {
        struct output *output = &outputs->list[i];

        if (output->sink)
            output->sink->methods->write(output->sink, beam, &output->fault);
        handle_fault(outputs, output);
    }
}

void outputs_end_slot(const struct outputs *outputs, const struct sink_slot *slot)
{
    for (size_t i = 0; i < outputs->count; i++) {
        struct output *output = &outputs->list[i];

        if (output->sink && output->sink->methods->end_slot)
            output->sink->methods->end_slot(output->sink, slot, &output->fault);
        handle_fault(outputs, output);
    }
}

void outputs_settle(const struct outputs *outputs, const struct sink_run *run)
{
    for (size_t i = 0; i < outputs->count; i++) {
        struct output *output = &outputs->list[i];

        if (output->sink && output->sink->methods->settle)
            output->sink->methods->settle(output->sink, run, &output->fault);
        handle_fault(outputs, output);
    }
}

void outputs_end_run(const struct outputs *outputs, const struct sink_run *run)
{
    for (size_t i = 0; i < outputs->count; i++) {
        struct output *output = &outputs->list[i];

        if (output->sink && output->sink->methods->end_run)
            output->sink->methods->end_run(output->sink, run, &output->fault);
        handle_fault(outputs, output);
    }
}

int64_t outputs_flush(const struct outputs *outputs)
{
    int64_t due = NEVER;

    for (size_t i = 0; i < outputs->count; i++) {
        struct output *output = &outputs->list[i];

        if (output->sink && output->sink->methods->flush)
            due = earlier(due, output->sink->methods->flush(output->sink, &output->fault));
        handle_fault(outputs, output);
    }
    return due;
}

size_t outputs_failed_count(const struct outputs *outputs)
{
    size_t count = 0;

    for (size_t i = 0; i < outputs->count; i++)
        count += outputs->list[i].has_failed;
    return count;
}

void outputs_close(struct outputs *outputs)
{
    for (size_t i = 0; i < outputs->count; i++) {
        close_output(&outputs->list[i]);
        handle_fault(outputs, &outputs->list[i]);
    }
    for (size_t i = 0; i < outputs->count; i++)
        if (outputs->list[i].has_failed)
            fail(outputs->error, "--output %s lacks beams, as it failed earlier",
                 outputs->list[i].name);
    free(outputs->list);
    *outputs = (struct outputs){0};
}
