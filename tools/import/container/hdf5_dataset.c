/* Describes a dataset, and copies it in slabs of whole chunks, so that each is unpacked once. */
#include "import/container/hdf5_dataset.h"

#include <stdlib.h>

#include "base/sizes.h"
#include "io/part_names.h"
#include "io/spool.h"

#define SLAB_BYTES (4 << 20) /* or one chunk, if that is more */

_Static_assert(H5S_MAX_RANK <= MAX_AXES, "any dataset's shape fits");

/* A float's bias tells IEEE's formats from others of their size, such as bfloat16. */
static bool read_format(hid_t type, struct number_format *format)
{
    const size_t size = H5Tget_size(type);
    const bool is_float = H5Tget_class(type) == H5T_FLOAT;
    const size_t bias = size == 2 ? 15 : size == 4 ? 127 : 1023;

    format->is_big_endian = H5Tget_order(type) == H5T_ORDER_BE;
    return (is_float ? H5Tget_ebias(type) == bias
                     : H5Tget_class(type) == H5T_INTEGER && H5Tget_sign(type) == H5T_SGN_2) &&
           H5Tget_precision(type) == 8 * size && number_type_of_size(is_float, size, &format->type);
}

/* Which of a compound's two fields is the real part, or -1. */
static int find_real_field(char *const names[2])
{
    for (int real = 0; names[0] && names[1] && real < 2; real++)
        if (names_are_parts(names[real], names[!real]))
            return real;
    return -1;
}

/* The library does not check this before it converts. */
static bool holds_field(hid_t type, unsigned field, size_t size)
{
    return H5Tget_member_offset(type, field) + size <= H5Tget_size(type);
}

/* The compound as it is read, with the real part first and no gap; or -1. */
static hid_t pair_type(hid_t type, struct number_format *format)
{
    char *const names[] = {H5Tget_member_name(type, 0), H5Tget_member_name(type, 1)};
    const hid_t parts[] = {H5Tget_member_type(type, 0), H5Tget_member_type(type, 1)};
    const int real = find_real_field(names);
    hid_t pair = -1;

    if (real >= 0 && H5Tequal(parts[0], parts[1]) > 0 && read_format(parts[0], format) &&
        holds_field(type, 0, number_size(*format)) && holds_field(type, 1, number_size(*format))) {
        pair = H5Tcreate(H5T_COMPOUND, 2 * number_size(*format));
        H5Tinsert(pair, names[real], 0, parts[0]);
        H5Tinsert(pair, names[!real], number_size(*format), parts[0]);
    }
    for (size_t i = 0; i < 2; i++) {
        H5free_memory(names[i]);
        H5Tclose(parts[i]);
    }
    return pair;
}

/* The type to read it as, which the caller closes; or -1. */
static hid_t memory_type(hid_t dataset, struct number_format *format, bool *is_pair)
{
    const hid_t type = H5Dget_type(dataset);
    hid_t result = -1;

    *is_pair = H5Tget_class(type) == H5T_COMPOUND && H5Tget_nmembers(type) == 2;
    if (*is_pair)
        result = pair_type(type, format);
    else if (read_format(type, format))
        result = H5Tcopy(type);
    H5Tclose(type);
    return result;
}

bool hdf5_is_inside(hid_t dataset)
{
    const hid_t properties = H5Dget_create_plist(dataset);
    const bool is_inside =
        H5Pget_layout(properties) != H5D_VIRTUAL && H5Pget_external_count(properties) == 0;

    H5Pclose(properties);
    return is_inside;
}

static bool has_its_filters(hid_t dataset)
{
    const hid_t properties = H5Dget_create_plist(dataset);
    const bool has_all = H5Pall_filters_avail(properties) > 0;

    H5Pclose(properties);
    return has_all;
}

bool hdf5_holds_references(hid_t object)
{
    const hid_t type = H5Dget_type(object);
    const bool holds = type >= 0 && H5Tequal(type, H5T_STD_REF_OBJ) > 0;

    H5Tclose(type);
    return holds;
}

bool hdf5_read_references(hid_t dataset, hobj_ref_t *references, size_t count)
{
    const hid_t space = H5Dget_space(dataset);
    const bool is_read = count == 0 || (H5Sget_simple_extent_npoints(space) == (hssize_t)count &&
                                        H5Dread(dataset, H5T_STD_REF_OBJ, H5S_ALL, H5S_ALL,
                                                H5P_DEFAULT, references) >= 0);

    H5Sclose(space);
    return is_read;
}

static void read_shape(hid_t dataset, struct array *array)
{
    const hid_t space = H5Dget_space(dataset);
    hsize_t shape[H5S_MAX_RANK];
    const int rank = H5Sget_simple_extent_dims(space, shape, NULL);

    array->axis_count = rank > 0 ? (size_t)rank : 0;
    for (size_t i = 0; i < array->axis_count; i++)
        array->shape[i] = shape[array->is_column_major ? array->axis_count - 1 - i : i];
    H5Sclose(space);
}

/* To ask a virtual dataset for its shape may already open its sources. */
struct leaf hdf5_describe(hid_t dataset, bool is_column_major)
{
    struct leaf leaf = {.array.is_column_major = is_column_major, .type = "other"};
    struct number_format format = {0};
    const hid_t type = memory_type(dataset, &format, &leaf.is_complex);

    H5Tclose(type);
    if (!hdf5_is_inside(dataset)) {
        leaf.type = "external";
        leaf.fault = "keeps its values in other files, and those are not followed";
        return leaf;
    }

    read_shape(dataset, &leaf.array);
    if (type < 0) {
        leaf.fault = !leaf.is_complex
                         ? FAULT_TYPE
                         : "has two fields, but not of one type of number and named as "
                           "real and imaginary parts, such as r and i";
        return leaf;
    }
    leaf.array.format = format;
    array_lay_out(&leaf.array, leaf.is_complex);
    leaf.type = array_type_name(&leaf.array);
    if (!has_its_filters(dataset))
        leaf.fault =
            "is compressed by a filter that HDF5 does not have by itself, such as LZF; save "
            "it with gzip";
    return leaf;
}

/* All is in HDF5's order, where the last axis varies fastest. */
struct slabs {
    hid_t dataset, type, space;
    size_t rank, entry_size;
    hsize_t shape[H5S_MAX_RANK], step[H5S_MAX_RANK];
    hsize_t start[H5S_MAX_RANK], count[H5S_MAX_RANK]; /* of the one in hand */
    uint8_t *bytes;
};

static double size_of(const struct slabs *slabs, const hsize_t *lengths)
{
    double size = (double)slabs->entry_size;

    for (size_t i = 0; i < slabs->rank; i++)
        size *= (double)lengths[i];
    return size;
}

static void read_chunk_shape(struct slabs *slabs)
{
    const hid_t properties = H5Dget_create_plist(slabs->dataset);
    const bool is_chunked =
        H5Pget_chunk(properties, (int)slabs->rank, slabs->step) == (int)slabs->rank;

    for (size_t i = 0; i < slabs->rank; i++)
        slabs->step[i] = is_chunked && slabs->step[i] ? slabs->step[i] : 1;
    H5Pclose(properties);
}

/* From the fastest axis on, so that a slab's runs in the spool are long. */
static void grow_slab(struct slabs *slabs)
{
    for (size_t i = 0; i < slabs->rank; i++)
        slabs->step[i] = fewer(slabs->step[i], slabs->shape[i]);
    for (size_t i = slabs->rank; i-- > 0;) {
        const size_t room = (size_t)(SLAB_BYTES / size_of(slabs, slabs->step));

        slabs->step[i] = fewer(slabs->step[i] * (room ? room : 1), slabs->shape[i]);
    }
}

static bool read_slab(struct slabs *slabs)
{
    for (size_t i = 0; i < slabs->rank; i++)
        slabs->count[i] = fewer(slabs->step[i], slabs->shape[i] - slabs->start[i]);

    const hid_t memory = H5Screate_simple((int)slabs->rank, slabs->count, NULL);
    const bool is_read =
        (slabs->rank == 0 || H5Sselect_hyperslab(slabs->space, H5S_SELECT_SET, slabs->start, NULL,
                                                 slabs->count, NULL) >= 0) &&
        H5Dread(slabs->dataset, slabs->type, memory, slabs->space, H5P_DEFAULT, slabs->bytes) >= 0;
    H5Sclose(memory);
    return is_read;
}

static bool write_slab(const struct slabs *slabs, FILE *spool, uint64_t offset, struct error *error)
{
    const size_t entry_count = (size_t)size_of(slabs, slabs->count) / slabs->entry_size;
    size_t run = 1;

    for (size_t i = slabs->rank, is_whole = true; is_whole && i-- > 0;) {
        run *= slabs->count[i];
        is_whole = slabs->count[i] == slabs->shape[i];
    }
    for (size_t first = 0; first < entry_count; first += run) {
        uint64_t place = offset;

        for (size_t i = slabs->rank, rest = first, stride = slabs->entry_size; i-- > 0;) {
            place += (slabs->start[i] + rest % slabs->count[i]) * stride;
            rest /= slabs->count[i];
            stride *= slabs->shape[i];
        }
        if (!spool_seek(spool, place, error) ||
            !spool_write(spool, slabs->bytes + first * slabs->entry_size, run * slabs->entry_size,
                         error))
            return false;
    }
    return true;
}

static bool next_slab(struct slabs *slabs)
{
    for (size_t i = slabs->rank; i-- > 0; slabs->start[i] = 0)
        if ((slabs->start[i] += slabs->step[i]) < slabs->shape[i])
            return true;
    return false;
}

static bool copy_slabs(struct extraction *extraction, const struct place *place,
                       struct slabs *slabs, uint64_t offset)
{
    struct error *error = extraction->error;

    read_chunk_shape(slabs);
    if (!spool_check_growth(extraction->name, extraction->file_size, size_of(slabs, slabs->step),
                            error))
        return false;
    grow_slab(slabs);
    slabs->bytes = calloc(1, (size_t)size_of(slabs, slabs->step));
    if (!slabs->bytes)
        return fail(error, "out of memory");
    do {
        if (!read_slab(slabs))
            return extraction_reject_damage(extraction, place);
        if (!write_slab(slabs, extraction->spool, offset, error))
            return false;
    } while (next_slab(slabs));
    return true;
}

bool hdf5_copy(struct extraction *extraction, const struct place *place, hid_t dataset,
               uint64_t offset)
{
    struct slabs slabs = {dataset, memory_type(dataset, &(struct number_format){0}, &(bool){0}),
                          H5Dget_space(dataset)};
    const int rank = H5Sget_simple_extent_dims(slabs.space, slabs.shape, NULL);

    slabs.rank = rank > 0 ? (size_t)rank : 0;
    slabs.entry_size = H5Tget_size(slabs.type);

    const bool is_copied = slabs.entry_size > 0 ? copy_slabs(extraction, place, &slabs, offset)
                                                : extraction_reject_damage(extraction, place);
    free(slabs.bytes);
    H5Sclose(slabs.space);
    H5Tclose(slabs.type);
    return is_copied;
}
