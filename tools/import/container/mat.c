/* Walks a MAT-file's variables, structs and cells. */
#include <matio.h>
#include <string.h>

#include "base/sizes.h"
#include "import/container/mat_check.h"
#include "import/container/mat_unpack.h"
#include "io/spool.h"

#define CHUNK_ENTRIES 4096

#if MATIO_MAJOR_VERSION * 10000 + MATIO_MINOR_VERSION * 100 + MATIO_RELEASE_LEVEL >= 10527
typedef const char *matio_message;
#else
typedef char *matio_message;
#endif

struct file {
    mat_t *mat;
    size_t variable_count;
};

static void keep_quiet(int level, matio_message message) /* NOLINT: libmatio fixes the type */
{
    (void)level, (void)message;
}

static struct leaf describe(const matvar_t *variable)
{
    static const struct {
        enum matio_classes class;
        enum number_type type;
    } numbers[] = {{MAT_C_DOUBLE, NUMBER_F64}, {MAT_C_SINGLE, NUMBER_F32},
                   {MAT_C_INT8, NUMBER_I8},    {MAT_C_INT16, NUMBER_I16},
                   {MAT_C_INT32, NUMBER_I32},  {MAT_C_INT64, NUMBER_I64}};
    const bool is_sparse = variable->class_type == MAT_C_SPARSE;
    struct leaf leaf = {{.is_column_major = true},
                        variable->isComplex,
                        is_sparse                            ? "sparse"
                        : variable->class_type == MAT_C_CHAR ? "text"
                                                             : "other",
                        is_sparse ? FAULT_SPARSE : FAULT_TYPE};

    if (!variable->dims || variable->rank < 1 || variable->rank > MAX_AXES)
        return leaf;
    leaf.array.axis_count = (size_t)variable->rank;
    for (size_t i = 0; i < leaf.array.axis_count; i++)
        leaf.array.shape[i] = variable->dims[i];
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        if (variable->class_type == numbers[i].class) {
            leaf.array.format = native_format(numbers[i].type);
            array_lay_out(&leaf.array, leaf.is_complex);
            leaf.fault = NULL;
        }
    }
    return leaf;
}

/* mat_check() has seen that the entries are there, in under 2 GiB. */
static bool copy(struct extraction *extraction, const struct place *place, mat_t *mat,
                 matvar_t *variable, const struct array *array)
{
    const size_t total = (size_t)array_entry_count(array);
    const size_t size = number_size(array->format);
    const size_t part_count = array->part_stride ? 2 : 1;
    _Alignas(double) uint8_t parts[2][CHUNK_ENTRIES * sizeof(double)];
    uint8_t entries[sizeof parts];
    mat_complex_split_t split = {parts[0], parts[1]};

    for (size_t done = 0, count; done < total; done += count) {
        count = fewer(total - done, CHUNK_ENTRIES);
        if (Mat_VarReadDataLinear(mat, variable, variable->isComplex ? (void *)&split : split.Re,
                                  (int)done, 1, (int)count) != 0)
            return extraction_reject_damage(extraction, place);
        for (size_t i = 0; i < count; i++)
            for (size_t part = 0; part < part_count; part++)
                memcpy(entries + (i * part_count + part) * size, parts[part] + i * size, size);
        if (!spool_write(extraction->spool, entries, count * array->entry_size, extraction->error))
            return false;
    }
    return true;
}

/* NOLINTNEXTLINE(misc-no-recursion): mat_check() has bounded the depth */
static bool visit(struct extraction *extraction, const struct place *place, mat_t *mat,
                  matvar_t *variable)
{
    if (!variable || variable->class_type == MAT_C_EMPTY)
        return true;

    const bool is_cell = variable->class_type == MAT_C_CELL;
    const struct leaf leaf = describe(variable);
    uint64_t offset;
    if (!is_cell && variable->class_type != MAT_C_STRUCT)
        return !extraction_meet(extraction, place, &leaf, &offset) ||
               copy(extraction, place, mat, variable, &leaf.array);

    matvar_t **members = variable->data;
    char *const *fields = is_cell ? NULL : Mat_VarGetStructFieldnames(variable);
    const size_t width = is_cell ? 1 : Mat_VarGetNumberOfFields(variable);
    const size_t count = members && (is_cell || fields) ? variable->nbytes / sizeof(void *) : 0;
    for (size_t i = 0; width > 0 && i < count; i++) {
        struct place inner = place_of_element(place, &leaf.array, is_cell ? "{}" : "()", i / width,
                                              extraction->wanted);

        if (!is_cell)
            inner = place_of_member(&inner, '.', fields[i % width] ? fields[i % width] : "");
        if (!visit(extraction, &inner, mat, members[i]))
            return false;
    }
    return true;
}

/* A variable with no name is MATLAB's own store for objects. */
static bool walk(struct extraction *extraction, void *container)
{
    const struct file *file = container;
    bool is_sound = true;

    Mat_Rewind(file->mat);
    for (size_t i = 0; is_sound && i < file->variable_count; i++) {
        matvar_t *variable = Mat_VarReadNextInfo(file->mat);

        if (!variable)
            return reject(extraction->error, "%s is damaged in its variable number %zu",
                          extraction->name, i + 1);
        if (variable->name && variable->name[0]) {
            const struct place place = place_of_member(&(struct place){0}, '.', variable->name);

            is_sound = visit(extraction, &place, file->mat, variable);
        }
        Mat_VarFree(variable);
    }
    return is_sound;
}

/* libmatio unpacks a variable from its start for each piece that is read, and reads a damaged one
 * without a word. So it gets a copy that is unpacked and checked. */
static bool open_copy(struct extraction *extraction, struct file *file)
{
    FILE *plain = spool_open(extraction->error);
    char path[32];

    if (!plain)
        return false;
    snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(plain));

    const bool is_open =
        mat_unpack(extraction, plain) && mat_check(extraction, plain, &file->variable_count) &&
        ((file->mat = Mat_Open(path, MAT_ACC_RDONLY)) ||
         reject(extraction->error, "%s is damaged in its header", extraction->name));
    fclose(plain);
    return is_open;
}

bool mat_extract(struct extraction *extraction)
{
    struct file file = {0};

    Mat_LogInitFunc("ntcq", keep_quiet);

    const bool is_read = open_copy(extraction, &file) && extraction_run(extraction, walk, &file);
    if (file.mat)
        Mat_Close(file.mat);
    return is_read;
}
