/* Walks the arrays of a .npz file. */
#include <string.h>

#include "base/sizes.h"
#include "import/container/extraction.h"
#include "import/container/packed.h"
#include "io/npy.h"
#include "io/path.h"
#include "io/spool.h"

#define HEAD_SIZE 4096

static struct leaf leaf_of(const struct npy_header *header, const char *fault)
{
    if (fault)
        return (struct leaf){.type = "other", .fault = "has a header of no plain array"};
    return (struct leaf){header->array, header->type[1] == 'c' || header->has_pairs, header->type,
                         header->is_numeric ? NULL : FAULT_TYPE};
}

static bool visit(void *context, const struct packed_member *member, struct error *error)
{
    struct extraction *extraction = context;
    struct place place = place_of_member(&(struct place){0}, '/', member->name);
    const size_t head_size = fewer(member->size, HEAD_SIZE);
    struct npy_header header = {0};
    uint8_t head[HEAD_SIZE];
    uint64_t offset;

    if (!path_has_extension(place.name, ".npy"))
        return true;
    *strrchr(place.name, '.') = '\0';
    if (!packed_read(member, head, head_size, error))
        return false;

    const struct leaf leaf = leaf_of(&header, npy_parse_header(head, head_size, &header));
    if (!leaf.fault && array_size(&leaf.array) != (double)(member->size - leaf.array.offset))
        return reject(error, "%s is damaged: '%s' is not of the size that its header promises",
                      extraction->name, place.name);
    return !extraction_meet(extraction, &place, &leaf, &offset) ||
           (spool_write(extraction->spool, head + leaf.array.offset, head_size - leaf.array.offset,
                        error) &&
            packed_copy_rest(member, member->size - head_size, extraction->spool, error));
}

static bool walk(struct extraction *extraction, void *container)
{
    (void)container;
    return packed_walk(extraction->fd, extraction->name, false, visit, extraction,
                       extraction->error) &&
           (extraction->catalog->count > 0 ||
            reject(
                extraction->error,
                "%s is a zip archive with no .npy file in it. If it is a spreadsheet, save it as "
                ".csv, and if it is PyTorch's, save the tensor with numpy.save()",
                extraction->name));
}

bool npz_extract(struct extraction *extraction)
{
    return extraction_run(extraction, walk, NULL);
}
