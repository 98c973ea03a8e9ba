/* MATLAB's .mat files, versions 5 to 7.3, as a source. */
#include <limits.h>
#include <matio.h>
#include <stdlib.h>
#include <string.h>

#include "io/source/array.h"
#include "io/source/mat_integrity.h"
#include "io/spool.h"
#include "runtime/log.h"

/* Entries read at a time. libmatio inflates a compressed variable from its start for each read. */
#define CHUNK_ENTRIES            (1 << 17)
#define COMPRESSED_CHUNK_ENTRIES (1 << 22)

struct choice {
    matvar_t *variable; /* the one asked for, or else the first complex one */
    size_t complex_count;
    bool has_containers; /* structs or cells, which are not looked into */
    char listing[600];   /* of the numeric arrays */
};

#if MATIO_MAJOR_VERSION * 10000 + MATIO_MINOR_VERSION * 100 + MATIO_RELEASE_LEVEL >= 10527
typedef const char *matio_message;
#else
typedef char *matio_message;
#endif

static void keep_quiet(int level, matio_message message) /* NOLINT: libmatio fixes the type */
{
    (void)level, (void)message;
}

static struct array array_of(const matvar_t *variable)
{
    struct array array = {
        .axis_count = (size_t)variable->rank,
        .is_fortran_order = true,
        .is_complex = variable->isComplex,
        .format = SPOOL_FORMAT,
    };

    for (size_t i = 0; i < array.axis_count; i++)
        array.shape[i] = variable->dims[i];
    return array;
}

static bool is_numeric(const matvar_t *variable)
{
    return variable->name && variable->dims && variable->rank >= 1 && variable->rank <= MAX_AXES &&
           (variable->class_type == MAT_C_DOUBLE || variable->class_type == MAT_C_SINGLE ||
            variable->class_type == MAT_C_INT16);
}

static void survey(mat_t *mat, const char *wanted, struct choice *choice)
{
    for (matvar_t *variable; (variable = Mat_VarReadNextInfo(mat));) {
        choice->has_containers |=
            variable->class_type == MAT_C_STRUCT || variable->class_type == MAT_C_CELL;
        if (is_numeric(variable)) {
            const struct array array = array_of(variable);
            const size_t used = strlen(choice->listing);

            snprintf(choice->listing + used, sizeof choice->listing - used, "%s'%.64s' (%s, %.64s)",
                     used ? ", " : "", variable->name, array.is_complex ? "complex" : "real",
                     array_shape_text(&array).text);
            choice->complex_count += array.is_complex;
            if (!choice->variable &&
                (wanted ? strcmp(variable->name, wanted) == 0 : array.is_complex)) {
                choice->variable = variable;
                continue;
            }
        }
        Mat_VarFree(variable);
    }
}

static bool check_choice(const struct choice *choice, const char *name, const char *wanted,
                         struct error *error)
{
    if (!choice->listing[0])
        return reject(
            error,
            "%s is truncated, or holds no double, single or int16 array outside structs and cells",
            name);
    if (wanted && !choice->variable)
        return reject(error, "%s has no array '%s'; it has %s", name, wanted, choice->listing);
    if (!wanted && choice->complex_count != 1)
        return reject(error, "%s has %s complex arrays, so pick one with --variable: %s", name,
                      choice->complex_count ? "several" : "no", choice->listing);
    if (!wanted && choice->has_containers && choice->variable)
        log_warning("%s: reading '%s', and not what is inside its structs or cells", name,
                    choice->variable->name);
    return choice->variable != NULL;
}

static double entry_of(const matvar_t *variable, const void *entries, size_t i)
{
    if (variable->class_type == MAT_C_DOUBLE)
        return ((const double *)entries)[i];
    if (variable->class_type == MAT_C_SINGLE)
        return ((const float *)entries)[i];
    return ((const int16_t *)entries)[i];
}

static bool copy_chunks(const char *name, mat_t *mat, matvar_t *variable, size_t total,
                        size_t chunk, mat_complex_split_t *parts, FILE *spool, struct error *error)
{
    for (size_t done = 0; done < total; done += chunk) {
        const size_t count = total - done < chunk ? total - done : chunk;

        if (Mat_VarReadDataLinear(mat, variable, variable->isComplex ? (void *)parts : parts->Re,
                                  (int)done, 1, (int)count) != 0)
            return reject(error, "%s is damaged: '%s' cannot be read", name, variable->name);
        for (size_t i = 0; i < count; i++) {
            const double entry[] = {entry_of(variable, parts->Re, i),
                                    entry_of(variable, parts->Im, i)};

            if (!spool_write(spool, entry, variable->isComplex ? 2 : 1, error))
                return false;
        }
    }
    return true;
}

/* Whether the file can hold that many entries. Deflate packs at most 1,032 bytes into one. */
static bool count_entries(const struct array *array, const matvar_t *variable, const mat_t *mat,
                          uint64_t file_size, size_t *total)
{
    const bool may_be_packed =
        variable->compression || Mat_GetVersion((mat_t *)mat) == MAT_FT_MAT73;
    double count = 1;

    for (size_t i = 0; i < array->axis_count; i++)
        count *= (double)array->shape[i];
    *total = count <= INT_MAX ? (size_t)count : 0;
    return count <= INT_MAX && count <= (double)file_size * (may_be_packed ? 1032 : 1);
}

static bool convert(struct source *source, const struct source_config *config,
                    const struct file_head *head, mat_t *mat, matvar_t *variable,
                    struct error *error)
{
    const size_t chunk = variable->compression ? COMPRESSED_CHUNK_ENTRIES : CHUNK_ENTRIES;
    struct array array = array_of(variable);
    struct axes axes;
    char title[80];
    size_t total;

    snprintf(title, sizeof title, "'%s'", variable->name);
    array.title = title;
    if (!array_find_axes(&array, source->name, config, &axes, error))
        return false;
    if (!count_entries(&array, variable, mat, head->file_size, &total))
        return reject(error, "%s: %s has more entries than the file holds, or than the limit of %d",
                      source->name, title, INT_MAX);

    mat_complex_split_t parts = {calloc(chunk, sizeof(double)), calloc(chunk, sizeof(double))};
    FILE *spool = spool_open(error);
    bool is_read = spool && ((parts.Re && parts.Im) || fail(error, "out of memory")) &&
                   copy_chunks(source->name, mat, variable, total, chunk, &parts, spool, error) &&
                   spool_adopt(source->fd, spool, error) &&
                   source_read_array(source, &array, &axes, error);
    if (spool)
        fclose(spool);
    free(parts.Re);
    free(parts.Im);
    return is_read;
}

bool source_open_mat(struct source *source, const struct source_config *config,
                     const struct file_head *head, struct error *error)
{
    struct choice choice = {0};

    Mat_LogInitFunc("ntcq", keep_quiet);
    mat_t *mat = memcmp(head->bytes, "MATLAB", strlen("MATLAB")) == 0
                     ? Mat_Open(config->path, MAT_ACC_RDONLY)
                     : NULL;
    if (!mat)
        return reject(error,
                      "%s is truncated, or not a MAT-file of version 5 to 7.3 given by its path; "
                      "in Octave, use save -v7",
                      source->name);

    bool is_read = Mat_GetVersion(mat) == MAT_FT_MAT73 || mat_check_integrity(source, head, error);
    if (is_read)
        survey(mat, config->variable, &choice);
    is_read = is_read && check_choice(&choice, source->name, config->variable, error) &&
              convert(source, config, head, mat, choice.variable, error);
    Mat_VarFree(choice.variable);
    Mat_Close(mat);
    return is_read;
}
