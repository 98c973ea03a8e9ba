/* What every fuzz target needs: its entry point, and a way to take its input apart. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define require(condition) require_at(condition, #condition)

static inline void require_at(int holds, const char *text)
{
    if (holds)
        return;
    fprintf(stderr, "does not hold: %s\n", text);
    abort();
}

struct input {
    const uint8_t *next;
    size_t left;
};

/* Zero once the input is used up. */
static inline uint8_t take_byte(struct input *input)
{
    if (input->left == 0)
        return 0;
    input->left--;
    return *input->next++;
}

/* A piece that a length byte leads; 255 stands for all that is left. */
static inline struct input take_piece(struct input *input, size_t most)
{
    size_t length = take_byte(input);
    struct input piece = {input->next,
                          length == 255 || length > input->left ? input->left : length};

    piece.left = piece.left < most ? piece.left : most;
    input->next += piece.left;
    input->left -= piece.left;
    return piece;
}

#endif
