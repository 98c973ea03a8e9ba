/* Tables, containers and SigMF recordings as sources. ntcq-import turns each into a plain array, so
 * that no library for such files is loaded here. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "advice/look.h"
#include "base/text.h"
#include "io/source/array_source.h"
#include "io/source/raw.h"
#include "io/source/reader.h"
#include "io/spool.h"
#include "runtime/log.h"

static bool open_dataset(struct source *source, const char *path, struct error *error)
{
    close(source->fd);
    source->fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    return source->fd >= 0 || reject(error, "%s: cannot open it: %s", path, strerror(errno));
}

static bool fill_request(struct import_request *request, struct source *source,
                         const struct source_config *config, struct error *error)
{
    if (request->kind != IMPORT_TEXT && strcmp(config->path, "-") == 0)
        return reject(error, "%s is %s, which must be given by its path", source->name,
                      source->findings->format);
    if (request->kind == IMPORT_SIGMF &&
        !open_dataset(source, path_with_ending(config->path, "data").text, error))
        return false;
    request->fd = source->fd;
    TEXT_APPEND(request->name.text, "%s", source->name);
    TEXT_APPEND(request->path.text, "%s", config->path);
    TEXT_APPEND(request->variable.text, "%s", config->variable ? config->variable : "");
    TEXT_APPEND(request->axes.text, "%s", config->frame.axes ? config->frame.axes : "");
    request->frame = config->frame;
    request->frame.axes = request->frame.used_bins = NULL;
    request->has_sample_type = config->sample_type;
    return !config->sample_type ||
           raw_parse_type(config->sample_type, &request->sample_type, error);
}

static bool take_findings(struct findings *findings, const struct import_answer *answer,
                          struct error *error)
{
    if (answer->listing.count > 0)
        findings->listing = answer->listing;
    TEXT_APPEND(findings->variable, "%s", answer->variable);
    TEXT_APPEND(findings->likely_variable, "%s", answer->likely_variable);
    for (size_t i = 0; i < answer->note_count; i++) {
        const enum note_kind kind = answer->notes[i].kind;

        if (kind == NOTE_DOUBT)
            findings_doubt(findings, "%s", answer->notes[i].text);
        else
            log_line(kind == NOTE_INFO ? LOG_LEVEL_INFO : LOG_LEVEL_WARNING, "%s",
                     answer->notes[i].text);
    }
    if (answer->error.status != STATUS_DONE)
        error_set(error, answer->error.status, "%s", answer->error.text);
    return answer->error.status == STATUS_DONE;
}

static bool read_samples(struct source *source, const struct source_config *config,
                         const struct array *array, struct error *error)
{
    uint8_t head[HEAD_SIZE];
    const ssize_t head_size = pread(source->fd, head, sizeof head, 0);
    struct stat status;

    if (head_size < 0 || fstat(source->fd, &status) != 0)
        return reject(error, "%s: cannot read its samples: %s", source->name, strerror(errno));
    if (!array->format.is_big_endian)
        look_at_samples(source->findings, source->name, array->format.type, head,
                        (size_t)head_size);
    return raw_set_shape(source, config, array->shape[0], error) &&
           source_read_samples(source, config, array->format, 0, (uint64_t)status.st_size, error);
}

static bool read_answer(struct source *source, struct source_config config,
                        const struct import_job *job, struct error *error)
{
    const struct import_answer *answer = &job->answer;
    const enum import_kind kind = job->request.kind;
    char title[VARIABLES_SIZE + 2] = "";

    if (!answer->is_in_place && dup3(job->request.spool_fd, source->fd, O_CLOEXEC) < 0)
        return fail(error, "%s: cannot read it: %s", source->name, strerror(errno));
    if (kind == IMPORT_SIGMF || kind == IMPORT_SIGMF_ARCHIVE)
        return read_samples(source, &config, &answer->array, error);
    if (answer->has_joined_parts)
        config.frame.axes = "frame,antenna";
    TEXT_APPEND(title, "'%s'", answer->variable);
    return source_read_array(source, &config, &answer->array,
                             kind == IMPORT_TEXT ? "the table" : title, error);
}

bool source_open_imported(struct source *source, const struct source_config *config,
                          enum import_kind kind, struct error *error)
{
    const int job_fd = memfd_create(IMPORT_PROGRAM, MFD_CLOEXEC);
    struct import_job *job =
        job_fd >= 0 && ftruncate(job_fd, sizeof *job) == 0
            ? mmap(NULL, sizeof *job, PROT_READ | PROT_WRITE, MAP_SHARED, job_fd, 0)
            : MAP_FAILED;
    FILE *spool = NULL;
    bool is_open = job != MAP_FAILED
                       ? (spool = spool_open(error)) != NULL
                       : fail(error, "%s: cannot read it: %s", source->name, strerror(errno));

    if (is_open) {
        job->request.kind = kind;
        job->request.spool_fd = fileno(spool);
        is_open = fill_request(&job->request, source, config, error) &&
                  import_job_run(job, job_fd, error) &&
                  take_findings(source->findings, &job->answer, error) &&
                  read_answer(source, *config, job, error);
        fclose(spool);
    }
    if (job != MAP_FAILED)
        munmap(job, sizeof *job);
    if (job_fd >= 0)
        close(job_fd);
    return is_open;
}
