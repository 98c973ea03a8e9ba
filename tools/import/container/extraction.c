/* What the containers share: the two walks, and each array's place in the spool. */
#include "import/container/extraction.h"

#include <string.h>

#include "io/spool.h"

/* Two variables become one array, with all the imaginary parts after the real ones. */
static bool plan_spool(struct extraction *extraction)
{
    struct array *array = &extraction->array;

    *array = variable_array(extraction->choice.parts[0]);
    array->offset = 0;

    const double part_size = array_size(array);
    if (!spool_check_growth(extraction->name, extraction->file_size, part_size, extraction->error))
        return false;
    if (extraction->choice.parts[1]) {
        array->part_stride = (uint64_t)part_size;
        array->entry_size *= 2;
    }
    extraction->is_copying = true;
    return true;
}

bool extraction_run(struct extraction *extraction, container_walk *walk, void *container)
{
    struct error *error = extraction->error;

    return walk(extraction, container) &&
           catalog_choose(extraction->catalog, extraction->name, extraction->wanted,
                          &extraction->choice, error) &&
           plan_spool(extraction) && walk(extraction, container) && error->status == STATUS_DONE &&
           spool_end_at(extraction->spool, (uint64_t)array_size(&extraction->array), error);
}

bool extraction_meet(struct extraction *extraction, const struct place *place,
                     const struct leaf *leaf, uint64_t *offset)
{
    const bool is_empty = !leaf->fault && array_size(&leaf->array) == 0;

    /* An empty cell stays zeros, and so is a skipped frame. */
    if (!extraction->is_copying && !(is_empty && place->stack.axis_count > 0))
        catalog_add(extraction->catalog, place, leaf, extraction->wanted);
    for (size_t i = 0; extraction->is_copying && !is_empty && !leaf->fault && i < 2; i++) {
        const struct variable *part = extraction->choice.parts[i];

        if (part && strcmp(part->name, place->name) == 0 &&
            arrays_are_alike(&part->cell, &leaf->array)) {
            *offset = i * extraction->array.part_stride +
                      place->position * (uint64_t)array_size(&part->cell);
            return spool_seek(extraction->spool, *offset, extraction->error);
        }
    }
    return false;
}

bool extraction_check_depth(struct extraction *extraction, size_t depth)
{
    return depth <= MAX_DEPTH ||
           reject(extraction->error,
                  "%s nests its groups, structs or cells over the limit of %d deep",
                  extraction->name, MAX_DEPTH);
}

bool extraction_reject_damage(struct extraction *extraction, const struct place *place)
{
    return reject(extraction->error, "%s is damaged: '%s' cannot be read", extraction->name,
                  place->name[0] ? place->name : "/");
}
