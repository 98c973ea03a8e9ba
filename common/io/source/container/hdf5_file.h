/* HDF5 files: plain ones as h5py writes them, Octave's, and MAT-files of version 7.3. */
#ifndef IO_SOURCE_CONTAINER_HDF5_FILE_H
#define IO_SOURCE_CONTAINER_HDF5_FILE_H

#include "io/source/container/extraction.h"

#define HDF5_MAGIC "\x89HDF\r\n"

container_reader hdf5_extract, hdf5_extract_matlab;

#endif
