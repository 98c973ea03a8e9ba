/* The paper's three trellis codes. They are in a header so that kernels can unroll over them. */
#ifndef NTCQ_TRELLIS_CODE_H
#define NTCQ_TRELLIS_CODE_H

#include <stdint.h>

#include "numeric/format.h"

#define STATE_BITS  3
#define STATE_COUNT (1U << STATE_BITS)
#define MAX_POINTS  16

/* What a pinned path begins with, from state 0. In each code it is a point of mean energy. */
#define PINNED_SYMBOL FORMAT(1)

/* 19601 / 13860 is the square root of 2 to nine digits, which puts 8PSK on integers too. */
#define AXIS FORMAT(19601)
#define DIAG FORMAT(13860)

/* A symbol is `input_bits` that shift into the state, under one more bit if the code has parallel
 * branches. The state and the input give a label, and the point is that of the label, or of
 * label + STATE_COUNT if the parallel bit is set. */
struct code {
    unsigned input_bits;
    unsigned parallel_bits;
    unsigned point_count;
    unsigned opposite; /* point p ^ opposite is minus point p, and lies in the other half */
    /* Where state 2n has label l for input u, state 2n + 1 has l ^ odd_label for u ^ odd_input. */
    unsigned odd_label, odd_input;
    uint8_t labels[STATE_COUNT][4];
    float points[MAX_POINTS][2]; /* whole numbers, so that sums of their squares are exact */
};

/* clang-format off */
static const struct code codes[] = {
    /* QPSK: generator 15 (octal) gives the sign of I, and generator 17 the sign of Q. */
    {
        .input_bits = 1, .parallel_bits = 0, .point_count = 4, .opposite = 3, .odd_input = 1,
        .labels = FORMAT_TABLE(
            {0, 3}, {3, 0}, {1, 2}, {2, 1}, {3, 0}, {0, 3}, {2, 1}, {1, 2}),
        .points = FORMAT_TABLE(
            {1, 1}, {1, -1}, {-1, 1}, {-1, -1}),
    },
    /* 8PSK on Ungerboeck's trellis (section III-B). */
    {
        .input_bits = 2, .parallel_bits = 0, .point_count = 8, .opposite = 4, .odd_label = 1,
        .labels = FORMAT_TABLE(
            {0, 4, 2, 6}, {1, 5, 3, 7}, {4, 0, 6, 2}, {5, 1, 7, 3},
            {2, 6, 0, 4}, {3, 7, 1, 5}, {6, 2, 4, 0}, {7, 3, 5, 1}),
        .points = FORMAT_TABLE(
            { AXIS, 0}, { DIAG,  DIAG}, {0,  AXIS}, {-DIAG,  DIAG},
            {-AXIS, 0}, {-DIAG, -DIAG}, {0, -AXIS}, { DIAG, -DIAG}),
    },
    /* 16QAM on the same trellis (section III-C): the parallel bit picks the half with I > 0. */
    {
        .input_bits = 2, .parallel_bits = 1, .point_count = 16, .opposite = 10, .odd_label = 1,
        .labels = FORMAT_TABLE(
            {0, 4, 2, 6}, {1, 5, 3, 7}, {4, 0, 6, 2}, {5, 1, 7, 3},
            {2, 6, 0, 4}, {3, 7, 1, 5}, {6, 2, 4, 0}, {7, 3, 5, 1}),
        .points = FORMAT_TABLE(
            {-3, -3}, {-3, -1}, {-1, -1}, {-1, -3}, {-3,  1}, {-3,  3}, {-1,  3}, {-1,  1},
            { 1,  1}, { 1,  3}, { 3,  3}, { 3,  1}, { 1, -3}, { 1, -1}, { 3, -1}, { 3, -3}),
    },
};
/* clang-format on */

static inline const struct code *code_for(unsigned bits)
{
    return &codes[bits - 1];
}

static inline unsigned code_input(const struct code *code, unsigned symbol_or_next_state)
{
    return symbol_or_next_state & ((1U << code->input_bits) - 1);
}

static inline unsigned code_next_state(const struct code *code, unsigned state, unsigned input)
{
    return (state << code->input_bits | input) % STATE_COUNT;
}

/* The state that the given branch into `state` comes from. It rises with `branch`. */
static inline unsigned code_previous_state(const struct code *code, unsigned state, unsigned branch)
{
    return (branch << STATE_BITS | state) >> code->input_bits;
}

#endif
