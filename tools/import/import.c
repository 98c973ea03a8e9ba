/* The table of importers, and what they all need. */
#include "import/import.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static importer *const importers[] = {
    [IMPORT_TEXT] = import_text,   [IMPORT_NPZ] = import_npz,
    [IMPORT_MAT] = import_mat,     [IMPORT_HDF5] = import_hdf5,
    [IMPORT_SIGMF] = import_sigmf, [IMPORT_SIGMF_ARCHIVE] = import_sigmf_archive,
};

void import_run(struct import_job *job)
{
    const struct import_request *request = &job->request;
    struct import import = {request, &job->answer, request->name.text,
                            .spool = fdopen(dup(request->spool_fd), "w+b"), &job->answer.error};
    struct stat status;

    if (!import.spool || fstat(request->fd, &status) != 0) {
        fail(import.error, "%s: cannot read it: %s", import.name, strerror(errno));
    } else {
        import.file_size = (uint64_t)status.st_size;
        if (importers[request->kind](&import))
            spool_flush(import.spool, import.error);
    }
    if (import.spool)
        fclose(import.spool);
    job->answer.is_given = true;
}

void import_note(struct import_answer *answer, enum note_kind kind, const char *format, ...)
{
    va_list values;

    if (answer->note_count == MAX_NOTES)
        return;
    answer->notes[answer->note_count].kind = kind;
    va_start(values, format);
    vsnprintf(answer->notes[answer->note_count++].text, ERROR_SIZE, format, values);
    va_end(values);
}
