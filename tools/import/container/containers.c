/* Imports the files that hold named arrays: .npz, MAT-files and HDF5. */
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "import/container/extraction.h"
#include "import/import.h"
#include "io/mat_format.h"
#include "io/part_names.h"

static void list_arrays(const struct catalog *catalog, struct listing *listing)
{
    listing->count = catalog->count;
    listing->is_incomplete = catalog->is_incomplete;
    for (size_t i = 0; i < catalog->count; i++) {
        const struct variable *variable = &catalog->variables[i];
        struct listed_array *listed = &listing->arrays[i];

        TEXT_APPEND(listed->name, "%s", variable->name);
        TEXT_APPEND(listed->type, "%s", variable->type);
        TEXT_APPEND(listed->fault, "%s", variable->fault ? variable->fault : "");
        listed->array = variable_array(variable);
    }
}

static void describe_choice(const struct import *import, const struct choice *choice)
{
    struct import_answer *answer = import->answer;

    TEXT_APPEND(answer->variable, "%s", choice->parts[0]->name);
    if (choice->parts[1])
        TEXT_APPEND(answer->variable, ",%s", choice->parts[1]->name);
    if (choice->passed_over > 0)
        import_note(answer, NOTE_DOUBT,
                    "%s: reading '%s', and not the %zu complex array%s inside its structs or "
                    "cells; 'ntcq inspect' lists them, and --variable picks one",
                    import->name, answer->variable, choice->passed_over,
                    plural(choice->passed_over));
    if (choice->likely[0])
        import_note(
            answer, NOTE_DOUBT,
            "%s: reading '%s'; if the channel is in its larger real arrays, pass --variable %s",
            import->name, answer->variable, choice->likely);
    if (choice->parts[1] && names_are_parts(choice->parts[1]->name, choice->parts[0]->name))
        import_note(answer, NOTE_DOUBT,
                    "%s: --variable takes the real part first, and '%s' seems to have it last",
                    import->name, answer->variable);
}

static bool import_container(const struct import *import, container_reader *extract)
{
    const struct import_request *request = import->request;
    struct extraction extraction = {
        .name = import->name,
        .path = request->path.text,
        .fd = request->fd,
        .file_size = import->file_size,
        .wanted = request->variable.text[0] ? request->variable.text : NULL,
        .catalog = calloc(1, sizeof *extraction.catalog),
        .spool = import->spool,
        .error = import->error,
    };

    if (!extraction.catalog)
        return fail(import->error, "out of memory");

    const bool is_read = extract(&extraction);
    if (is_read)
        describe_choice(import, &extraction.choice);
    import->answer->array = extraction.array;
    TEXT_APPEND(import->answer->likely_variable, "%s", extraction.choice.likely);
    list_arrays(extraction.catalog, &import->answer->listing);
    free(extraction.catalog);
    return is_read;
}

bool import_npz(const struct import *import)
{
    return import_container(import, npz_extract);
}

bool import_hdf5(const struct import *import)
{
    return import_container(import, hdf5_extract);
}

/* The version is 0x0100 up to MATLAB's 7, and 0x0200 from 7.3 on, in either byte order. */
bool import_mat(const struct import *import)
{
    uint8_t header[MAT_HEADER_SIZE] = {0};
    const uint8_t *version = header + MAT_VERSION_AT;
    const bool has_header = pread(import->request->fd, header, sizeof header, 0) == sizeof header;

    if (has_header && (memcmp(version, "\0\1IM", 4) == 0 || memcmp(version, "\1\0MI", 4) == 0))
        return import_container(import, mat_extract);
    if (has_header && (memcmp(version, "\0\2IM", 4) == 0 || memcmp(version, "\2\0MI", 4) == 0))
        return import_container(import, hdf5_extract_matlab);
    if (memcmp(header, MAT_MAGIC, strlen(MAT_MAGIC)) == 0)
        return reject(import->error, "%s is truncated or damaged in its header", import->name);
    return reject(import->error,
                  "%s is not a MAT-file of version 5 to 7.3; in Octave, use save -v7",
                  import->name);
}
