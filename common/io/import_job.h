/* What a program asks of ntcq-import, and the answer. The two share it as memory, so it holds no
 * pointer. */
#ifndef IO_IMPORT_JOB_H
#define IO_IMPORT_JOB_H

#include "array/listing.h"
#include "base/error.h"
#include "frame/config.h"
#include "io/path.h"

#define IMPORT_PROGRAM "ntcq-import"
#define IMPORT_OPTION  "--job-" NTCQ_VERSION /* before the descriptor of the job's memory */
#define MAX_NOTES      8

enum import_kind {
    IMPORT_TEXT,
    IMPORT_NPZ,
    IMPORT_MAT,
    IMPORT_HDF5,
    IMPORT_SIGMF,
    IMPORT_SIGMF_ARCHIVE,
};

/* A text that the user did not give is empty. */
struct import_request {
    enum import_kind kind;
    int fd;       /* of the file; for IMPORT_SIGMF, of its dataset */
    int spool_fd; /* an empty file for the array */
    struct path_text name, path, variable, axes;
    struct frame_config frame; /* without its texts */
    bool has_sample_type;
    enum number_type sample_type;
};

enum note_kind { NOTE_INFO, NOTE_WARNING, NOTE_DOUBT };

struct import_answer {
    bool is_given; /* false if the process died */
    struct error error;
    size_t note_count;
    struct {
        enum note_kind kind;
        char text[ERROR_SIZE];
    } notes[MAX_NOTES];

    /* For SigMF it has the format, and the antennas as its one axis. */
    struct array array;
    bool is_in_place;      /* the file is to be read as it is, and not the spool */
    bool has_joined_parts; /* a table's header named them, so --axes needs no iq */

    char variable[VARIABLES_SIZE], likely_variable[VARIABLES_SIZE]; /* as in struct findings */
    struct listing listing;
};

struct import_job {
    struct import_request request;
    struct import_answer answer;
};

/* Runs the process, and waits for it. `job` is the memory that `job_fd` maps. */
bool import_job_run(struct import_job *job, int job_fd, struct error *error);

#endif
