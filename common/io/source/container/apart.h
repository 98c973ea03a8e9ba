/* Runs a container's reader in a process of its own, where a library may crash on a damaged file
 * without taking the program with it. */
#ifndef IO_SOURCE_CONTAINER_APART_H
#define IO_SOURCE_CONTAINER_APART_H

#include "io/source/container/extraction.h"

bool extract_apart(struct extraction *extraction, container_reader *extract);

#endif
