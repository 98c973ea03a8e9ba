/* Passes each call on to every sink. */
#include "outputs.h"

#include <string.h>

#include "nanoseconds.h"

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

bool outputs_open(struct outputs *outputs, const struct text_list *names, struct error *error)
{
    outputs->error = error;
    for (size_t i = 0; i < names->count; i++, outputs->count++) {
        outputs->sinks[i] = sink_open(names->texts[i], error);
        if (!outputs->sinks[i])
            return false;
    }
    return true;
}

bool outputs_make_room(const struct outputs *outputs, const struct sink_run *run, uint64_t frame,
                       bool is_end)
{
    bool all_have = true;

    for (size_t i = 0; i < outputs->count; i++) {
        struct sink *sink = outputs->sinks[i];

        if (sink->methods->make_room)
            all_have &= sink->methods->make_room(sink, run, frame, is_end, outputs->error);
    }
    return all_have;
}

void outputs_write(const struct outputs *outputs, const struct sink_beam *beam)
{
    for (size_t i = 0; i < outputs->count; i++)
        outputs->sinks[i]->methods->write(outputs->sinks[i], beam, outputs->error);
}

void outputs_settle(const struct outputs *outputs, const struct sink_run *run)
{
    for (size_t i = 0; i < outputs->count; i++)
        if (outputs->sinks[i]->methods->settle)
            outputs->sinks[i]->methods->settle(outputs->sinks[i], run, outputs->error);
}

void outputs_end_run(const struct outputs *outputs, const struct sink_run *run)
{
    for (size_t i = 0; i < outputs->count; i++)
        if (outputs->sinks[i]->methods->end_run)
            outputs->sinks[i]->methods->end_run(outputs->sinks[i], run, outputs->error);
}

int64_t outputs_flush(const struct outputs *outputs)
{
    int64_t due = NEVER;

    for (size_t i = 0; i < outputs->count; i++)
        if (outputs->sinks[i]->methods->flush)
            due =
                earlier(due, outputs->sinks[i]->methods->flush(outputs->sinks[i], outputs->error));
    return due;
}

void outputs_close(struct outputs *outputs)
{
    for (size_t i = 0; i < outputs->count; i++)
        outputs->sinks[i]->methods->close(outputs->sinks[i], outputs->error);
    outputs->count = 0;
}
