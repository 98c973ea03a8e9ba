/* ntcq decode: rebuilds the beams of a .ntcq file. */
#include <inttypes.h>
#include <stdlib.h>

#include "cli/covariance_file.h"
#include "commands.h"
#include "io/archive.h"
#include "io/input_file.h"
#include "io/trace_file.h"
#include "link/message.h"
#include "runtime/log.h"
#include "runtime/options.h"
#include "runtime/progress.h"

#define MAX_ARCHIVE_SIZE ((size_t)4 << 30)

struct arguments {
    const char *input, *output, *covariance;
};

struct job {
    const char *name;
    struct archive archive;
    struct ntcq_settings settings;
    ntcq_covariance *covariance;
    ntcq_decoder *decoder;
    struct output_file output;
    struct progress progress;
    uint64_t frame;
    uint64_t slot;   /* counts the frames that may have a report */
    size_t position; /* in bits */
};

static const struct option options[] = {
    {"input", "FILE.ntcq", "from 'ntcq encode', or - for standard input", parse_text,
     offsetof(struct arguments, input), .letter = 'i', .is_required = true},
    {"output", "FILE.npy", "the beams; FILE.cf32, or - for standard output, gives raw complex64",
     parse_text, offsetof(struct arguments, output), .letter = 'o', .is_required = true},
    {"covariance", "FILE", "the matrix, if the file was encoded with one", parse_text,
     offsetof(struct arguments, covariance)},
    {0},
};

static bool open_decoder(struct job *job, struct error *error)
{
    struct arena arena;
    const wire_settings *message =
        message_unpack(&ntcq__wire__settings__descriptor, job->archive.settings,
                       job->archive.settings_size, &arena);
    const char *fault = message ? settings_from_wire(message, job->covariance, &job->settings)
                                : "they are not a valid message";

    if (fault)
        return reject(error, "%s: cannot use its settings: %s", job->name, fault);
    if (job->covariance && !job->settings.covariance)
        log_warning("%s was encoded with no covariance matrix, so the one given is not used",
                    job->name);
    return ntcq_decoder_create(&job->settings, &job->decoder) == NTCQ_OK ||
           fail(error, "out of memory");
}

/* Writes the beam for the frames up to the next one that may have a report. */
static bool write_held_beam(struct job *job, struct error *error)
{
    do {
        if (!output_file_write(&job->output, ntcq_decoder_beam(job->decoder),
                               job->settings.antenna_count * sizeof(ntcq_complex), error))
            return false;
        progress_update(&job->progress, job->frame++);
    } while (job->frame % job->archive.trailer->every != 0 &&
             job->frame < job->archive.trailer->frame_count);
    return true;
}

static bool write_slots(struct job *job, uint64_t count, bool are_skipped, struct error *error)
{
    for (; count > 0; count--, job->slot++) {
        enum ntcq_status status =
            are_skipped ? NTCQ_OK
                        : ntcq_decode(job->decoder, job->archive.reports,
                                      job->archive.trailer->bit_count, &job->position);

        if (status != NTCQ_OK)
            return reject(error, "%s is malformed at frame %" PRIu64 ": %s", job->name, job->frame,
                          ntcq_status_text(status));
        if (!write_held_beam(job, error))
            return false;
    }
    return true;
}

static bool write_beams(struct job *job, const char *path, struct error *error)
{
    const Ntcq__Wire__Trailer *trailer = job->archive.trailer;

    if (!trace_file_open(&job->output, path, trailer->frame_count, job->settings.antenna_count,
                         error))
        return false;
    job->progress = progress_begin(trailer->frame_count);
    for (size_t i = 0; i < trailer->n_skips; i++)
        if (!write_slots(job, trailer->skips[i], i % 2 == 1, error))
            return false;
    if (!write_slots(job, archive_slot_count(trailer) - job->slot, false, error))
        return false;

    if (job->position != trailer->bit_count)
        return reject(error, "%s is malformed: bits are left after its last frame", job->name);
    if (ntcq_decoder_fingerprint(job->decoder) != trailer->fingerprint)
        return reject(error, "%s: the last beam's fingerprint is not the encoder's", job->name);
    return output_file_commit(&job->output, error);
}

void run_decode(int argc, char **argv, struct error *error)
{
    struct arguments arguments = {0};
    struct input_file file = {0};
    struct job job = {0};
    const struct option_group groups[] = {{"Files", options, &arguments}, {0}};
    const struct command_line line = {
        "ntcq decode",
        "Rebuilds the unit-norm beams, one row for each frame. A frame with no report\n"
        "repeats the beam before it. The file states its own codec settings.",
        "ntcq decode -i trace.ntcq -o beams.npy",
        groups,
    };

    if (!options_parse(&line, argc, argv, error))
        return;
    job.name = arguments.input;
    if (output_spares_input(arguments.output, arguments.input, error) &&
        input_file_read(&file, job.name, ".ntcq file", MAX_ARCHIVE_SIZE, error) &&
        archive_parse(&job.archive, job.name, file.bytes, file.size, error) &&
        (!arguments.covariance ||
         (output_spares_input(arguments.output, arguments.covariance, error) &&
          covariance_file_read(arguments.covariance, 0, &job.covariance, error))) &&
        open_decoder(&job, error))
        write_beams(&job, arguments.output, error);

    progress_clear(&job.progress);
    output_file_close(&job.output);
    ntcq_decoder_destroy(job.decoder);
    ntcq_covariance_destroy(job.covariance);
    archive_free(&job.archive);
    free(file.bytes);
}
