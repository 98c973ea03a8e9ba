/* Walks an HDF5 file's groups, structs and cells. It opens no other file: only hard links are
 * followed, and no filter is loaded from a plugin. */
#include <stdlib.h>

#include "import/container/hdf5_dataset.h"

/* Links and references can name one object many times over, and so make a small file endless. */
#define FREE_VISITS   4096
#define BYTES_A_VISIT 32

#define OR_NEWER                                                                                   \
    ". A newer HDF5 may also have written what this one cannot read: in h5py, leave out "          \
    "libver='latest', and save complex numbers as NumPy has them"

struct file {
    hid_t id;
    bool is_matlab;
    uint64_t visits_left;
};

/* Of a group, or of one object in it. */
struct visit {
    struct extraction *extraction;
    struct file *file;
    struct place place;
    bool is_column_major; /* as MATLAB and Octave write them, with the axes turned around */
};

static bool visit_object(struct visit visit, hid_t object);

static bool has_attribute(hid_t object, const char *name)
{
    return H5Aexists(object, name) > 0;
}

static bool has_member(hid_t group, const char *name)
{
    H5L_info_t link;

    return H5Lget_info(group, name, &link, H5P_DEFAULT) >= 0 && link.type == H5L_TYPE_HARD;
}

static bool spend_visits(const struct visit *visit, double count)
{
    if (count > (double)visit->file->visits_left)
        return reject(visit->extraction->error, "%s declares more objects than it has room for",
                      visit->extraction->name);
    visit->file->visits_left -= (uint64_t)count;
    return true;
}

static bool meet_fault(const struct visit *visit, struct leaf leaf)
{
    extraction_meet(visit->extraction, &visit->place, &leaf, &(uint64_t){0});
    return true;
}

/* A cell array is a dataset of references. So is each field of a struct array, which then has no
 * class; `field` is its name, and the visit's place the struct array's. */
/* NOLINTNEXTLINE(misc-no-recursion): extraction_check_depth() bounds it */
static bool visit_elements(const struct visit *visit, hid_t dataset, const char *field)
{
    const struct leaf leaf = hdf5_describe(dataset, true);
    const struct array elements = leaf.array;

    if (!hdf5_is_inside(dataset))
        return meet_fault(visit, leaf);
    if (!spend_visits(visit, array_entry_count(&elements)))
        return false;

    const size_t count = (size_t)array_entry_count(&elements);
    hobj_ref_t *references = calloc(count + 1, sizeof *references);
    if (!references)
        return fail(visit->extraction->error, "out of memory");

    bool is_sound = hdf5_read_references(dataset, references, count) ||
                    extraction_reject_damage(visit->extraction, &visit->place);
    for (size_t i = 0; is_sound && i < count; i++) {
        struct visit inner = *visit;

        inner.place = place_of_element(&visit->place, &elements, field ? "()" : "{}", i,
                                       visit->extraction->wanted);
        if (field)
            inner.place = place_of_member(&inner.place, '.', field);
        is_sound =
            visit_object(inner, H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, &references[i]));
    }
    free(references);
    return is_sound;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static bool visit_dataset(const struct visit *visit, hid_t dataset)
{
    uint64_t offset;

    if (visit->file->is_matlab && has_attribute(dataset, "MATLAB_empty"))
        return true;
    if (visit->file->is_matlab && hdf5_holds_references(dataset))
        return visit_elements(visit, dataset, NULL);

    const struct leaf leaf = hdf5_describe(dataset, visit->is_column_major);
    return !extraction_meet(visit->extraction, &visit->place, &leaf, &offset) ||
           hdf5_copy(visit->extraction, &visit->place, dataset, offset);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static bool visit_link(const struct visit *parent, hid_t group, const char *name, H5L_type_t type)
{
    struct visit visit = *parent;

    visit.place = place_of_member(&parent->place, parent->is_column_major ? '.' : '/', name);
    if (type != H5L_TYPE_HARD)
        return meet_fault(&visit, (struct leaf){.type = "link",
                                                .fault = "is a link, and those are not followed; "
                                                         "name the array that it points to"});

    const hid_t object = H5Oopen(group, name, H5P_DEFAULT);
    if (!visit.file->is_matlab || !parent->place.name[0] || !hdf5_holds_references(object) ||
        has_attribute(object, "MATLAB_class"))
        return visit_object(visit, object);

    const bool is_sound = visit_elements(parent, object, name);
    H5Oclose(object);
    return is_sound;
}

/* MATLAB keeps the cells' contents in groups such as "#refs#". */
static herr_t on_link(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    const struct visit *visit = context;

    return (visit->file->is_matlab && name[0] == '#') ||
                   (spend_visits(visit, 1) && visit_link(visit, group, name, link->type))
               ? 0
               : -1;
}

static bool meet_sparse(const struct visit *visit, hid_t group)
{
    const hid_t data = has_member(group, "data") ? H5Oopen(group, "data", H5P_DEFAULT) : -1;
    const bool is_complex = data >= 0 && hdf5_describe(data, true).is_complex;

    H5Oclose(data);
    return meet_fault(visit, (struct leaf){.is_complex = is_complex, "sparse", FAULT_SPARSE});
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static bool visit_group(struct visit *visit, hid_t group)
{
    if (has_attribute(group, "OCTAVE_NEW_FORMAT") && has_member(group, "value")) {
        visit->is_column_major = true;
        visit->place.depth++;
        return visit_object(*visit, H5Oopen(group, "value", H5P_DEFAULT));
    }
    if (visit->is_column_major &&
        (has_attribute(group, "MATLAB_sparse") || has_member(group, "cidx")))
        return meet_sparse(visit, group);
    return H5Literate(group, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, on_link, visit) >= 0 ||
           extraction_reject_damage(visit->extraction, &visit->place);
}

/* It closes the object, which may have failed to open. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static bool visit_object(struct visit visit, hid_t object)
{
    if (object < 0)
        return reject(visit.extraction->error, "%s is damaged at '%s'" OR_NEWER,
                      visit.extraction->name, visit.place.name);

    const H5I_type_t type = H5Iget_type(object);
    const bool is_sound = extraction_check_depth(visit.extraction, visit.place.depth) &&
                          (type != H5I_GROUP || visit_group(&visit, object)) &&
                          (type != H5I_DATASET || visit_dataset(&visit, object));
    H5Oclose(object);
    return is_sound;
}

static bool walk(struct extraction *extraction, void *container)
{
    struct file *file = container;

    file->visits_left = FREE_VISITS + extraction->file_size / BYTES_A_VISIT;
    return visit_object((struct visit){extraction, file, .is_column_major = file->is_matlab},
                        H5Oopen(file->id, "/", H5P_DEFAULT));
}

static bool extract(struct extraction *extraction, bool is_matlab)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    H5PLset_loading_state(0);

    struct file file = {H5Fopen(extraction->path, H5F_ACC_RDONLY, H5P_DEFAULT), is_matlab};
    if (file.id < 0)
        return reject(
            extraction->error,
            "%s is truncated, damaged or no HDF5 file, or a writer still has it open" OR_NEWER,
            extraction->name);

    const bool is_read = extraction_run(extraction, walk, &file);
    H5Fclose(file.id);
    return is_read;
}

bool hdf5_extract(struct extraction *extraction)
{
    return extract(extraction, false);
}

bool hdf5_extract_matlab(struct extraction *extraction)
{
    return extract(extraction, true);
}
