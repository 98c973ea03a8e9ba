/* Files that hold named arrays as sources: .npz, MAT-files and HDF5. */
#include <string.h>

#include "io/mat_format.h"
#include "io/part_names.h"
#include "io/source/array_source.h"
#include "io/source/container/hdf5_file.h"
#include "io/source/container/mat.h"
#include "io/source/container/npz.h"
#include "io/source/findings.h"
#include "io/source/reader.h"
#include "io/spool.h"
#include "runtime/text.h"

static bool adopt_array(struct source *source, const struct source_config *config,
                        const struct extraction *extraction, struct error *error)
{
    const struct choice *choice = &extraction->choice;
    struct findings *findings = source->findings;
    char title[sizeof findings->variable + 2] = "";

    TEXT_APPEND(findings->variable, "%s", choice->parts[0]->name);
    if (choice->parts[1])
        TEXT_APPEND(findings->variable, ",%s", choice->parts[1]->name);
    TEXT_APPEND(title, "'%s'", findings->variable);
    if (choice->passed_over > 0)
        findings_doubt(findings,
                       "%s: reading %s, and not the %zu complex array%s inside its structs or "
                       "cells; 'ntcq inspect' lists them, and --variable picks one",
                       source->name, title, choice->passed_over, plural(choice->passed_over));
    if (choice->likely[0])
        findings_doubt(
            findings,
            "%s: reading %s; if the channel is in its larger real arrays, pass --variable %s",
            source->name, title, choice->likely);
    if (choice->parts[1] && names_are_parts(choice->parts[1]->name, choice->parts[0]->name))
        findings_doubt(findings,
                       "%s: --variable takes the real part first, and %s seems to have it last",
                       source->name, title);
    return spool_adopt(source->fd, extraction->spool, error) &&
           source_read_array(source, config, &extraction->array, title, error);
}

static bool open_container(struct source *source, const struct source_config *config,
                           const struct file_head *head, container_reader *extract,
                           struct error *error)
{
    if (strcmp(config->path, "-") == 0)
        return reject(error, "%s is %s, which must be given by its path", source->name,
                      source->findings->format);

    struct extraction extraction = {source->name,      config->path,
                                    source->fd,        head->file_size,
                                    config->variable,  &source->findings->catalog,
                                    spool_open(error), error};
    const bool is_open =
        extraction.spool && extract(&extraction) && adopt_array(source, config, &extraction, error);
    TEXT_APPEND(source->findings->likely_variable, "%s", extraction.choice.likely);
    if (extraction.spool)
        fclose(extraction.spool);
    return is_open;
}

bool source_open_npz(struct source *source, const struct source_config *config,
                     const struct file_head *head, struct error *error)
{
    return open_container(source, config, head, npz_extract, error);
}

bool source_open_hdf5(struct source *source, const struct source_config *config,
                      const struct file_head *head, struct error *error)
{
    return open_container(source, config, head, hdf5_extract, error);
}

/* The version is 0x0100 up to MATLAB's 7, and 0x0200 from 7.3 on, in either byte order. */
bool source_open_mat(struct source *source, const struct source_config *config,
                     const struct file_head *head, struct error *error)
{
    const uint8_t *version = head->bytes + MAT_VERSION_AT;

    if (memcmp(version, "\0\1IM", 4) == 0 || memcmp(version, "\1\0MI", 4) == 0)
        return open_container(source, config, head, mat_extract, error);
    if (memcmp(version, "\0\2IM", 4) == 0 || memcmp(version, "\2\0MI", 4) == 0)
        return open_container(source, config, head, hdf5_extract_matlab, error);
    if (memcmp(head->bytes, MAT_MAGIC, strlen(MAT_MAGIC)) == 0)
        return reject(error, "%s is truncated or damaged in its header", source->name);
    return reject(error, "%s is not a MAT-file of version 5 to 7.3; in Octave, use save -v7",
                  source->name);
}
