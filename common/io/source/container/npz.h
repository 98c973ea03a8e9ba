/* NumPy's .npz files: zip archives of .npy files, stored or compressed. */
#ifndef IO_SOURCE_CONTAINER_NPZ_H
#define IO_SOURCE_CONTAINER_NPZ_H

#include "io/source/container/extraction.h"

container_reader npz_extract;

#endif
