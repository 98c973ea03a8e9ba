/* Turns one file into a plain array, as a job asks. */
#ifndef TOOLS_IMPORT_IMPORT_H
#define TOOLS_IMPORT_IMPORT_H

#include "io/import_job.h"
#include "io/spool.h"

struct import {
    const struct import_request *request;
    struct import_answer *answer;
    const char *name; /* for messages */
    uint64_t file_size;
    FILE *spool;
    struct error *error;
};

/* Each writes the array into the spool, and describes it in the answer. */
typedef bool importer(const struct import *import);

importer import_text, import_npz, import_mat, import_hdf5, import_sigmf, import_sigmf_archive;

/* Fills in the whole answer. */
void import_run(struct import_job *job);

/* For the log of the program that asked. */
PRINTF_LIKE(3)
void import_note(struct import_answer *answer, enum note_kind kind, const char *format, ...);

#endif
