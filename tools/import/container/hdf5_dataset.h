/* One HDF5 dataset: its shape, its type and its numbers. */
#ifndef TOOLS_IMPORT_CONTAINER_HDF5_DATASET_H
#define TOOLS_IMPORT_CONTAINER_HDF5_DATASET_H

#include <hdf5.h>

#include "import/container/extraction.h"

struct leaf hdf5_describe(hid_t dataset, bool is_column_major);

/* False if its values are kept in other files. */
bool hdf5_is_inside(hid_t dataset);

/* False too of an object that is no dataset. */
bool hdf5_holds_references(hid_t object);

/* Fails unless it has just so many. */
bool hdf5_read_references(hid_t dataset, hobj_ref_t *references, size_t count);

/* Into the spool, for a dataset that is described with no fault. */
bool hdf5_copy(struct extraction *extraction, const struct place *place, hid_t dataset,
               uint64_t offset);

#endif
