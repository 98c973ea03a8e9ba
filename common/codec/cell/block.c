/* Moves beams into lanes and back, and takes the two large products. */
#include "cell/block.h"

#include "numeric/vector.h"

#define QUAD (LANES / 2) /* antennas, whose parts fill one vector */

/* So many antennas from `first` on. A size that is known at compile time makes plain loads. */
LANEWISE void gather(const ntcq_complex *const beams[LANES], floats scales, size_t first,
                     size_t count, struct cfloats *row)
{
    floats v[LANES];

    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++) {
        floats loaded = {0};

        memcpy(&loaded, beams[lane] + first, count * sizeof **beams);
        v[lane] = loaded;
    }
    floats_transpose(v);
    UNROLLED
    for (size_t i = 0; i < QUAD; i++)
        row[first + i] = (struct cfloats){v[2 * i] * scales, v[2 * i + 1] * scales};
}

LANEWISE void scatter(const struct cfloats *row, floats scales, size_t first, size_t count,
                      ntcq_complex *const weights[LANES])
{
    floats v[LANES];

    UNROLLED
    for (size_t i = 0; i < QUAD; i++) {
        v[2 * i] = row[first + i].re * scales;
        v[2 * i + 1] = row[first + i].im * scales;
    }
    floats_transpose(v);
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++) {
        const floats stored = v[lane];

        if (weights[lane])
            memcpy(weights[lane] + first, &stored, count * sizeof **weights);
    }
}

/* Returns 1 in the lanes that are not empty. */
LANEWISE floats load_row(struct stream stream, size_t length, const struct lanes *lanes,
                         struct cfloats *row)
{
    static const ntcq_complex empty[NTCQ_MAX_ANTENNAS];
    const ntcq_complex *beams[LANES];
    floats scales = {0};
    size_t first = 0;

    for (size_t lane = 0; lane < LANES; lane++) {
        const ntcq_complex *beam =
            lane < lanes->count ? stream.beam + lanes->subbands[lane] * stream.step : empty;
        const float scale = (float)(1 / sqrt(vector_energy((const float *)beam, length)));

        beams[lane] = isnormal(scale) ? beam : empty;
        scales[lane] = isnormal(scale) ? scale : 0;
    }
    for (; first + QUAD <= length; first += QUAD)
        gather(beams, scales, first, QUAD, row);
    if (first < length)
        gather(beams, scales, first, length - first, row);
    return floats_where(scales > 0, floats_all(1), (floats){0});
}

/* Two vectors, whose entries are `step` apart. */
struct pair {
    const struct cfloats *first, *second;
    size_t step;
};

/* Of the second of two rows, where there is one. */
LANEWISE size_t next_of(size_t row, size_t count)
{
    return row + (row + 1 < count);
}

LANEWISE void add_match(struct cfloats *sum, struct cfloats a, struct cfloats b)
{
    sum->re += a.re * b.re;
    sum->im += a.re * b.im;
    sum->re += a.im * b.im;
    sum->im -= a.im * b.re;
}

/* x_i^H y_k, for both of each. */
LANEWISE void match_pairs(struct pair x, struct pair y, size_t length, struct cfloats sums[2][2])
{
    sums[0][0] = sums[0][1] = sums[1][0] = sums[1][1] = (struct cfloats){0};
    for (size_t i = 0; i < length; i++) {
        add_match(&sums[0][0], x.first[i * x.step], y.first[i * y.step]);
        add_match(&sums[0][1], x.first[i * x.step], y.second[i * y.step]);
        add_match(&sums[1][0], x.second[i * x.step], y.first[i * y.step]);
        add_match(&sums[1][1], x.second[i * x.step], y.second[i * y.step]);
    }
}

FUSED void block_load(const struct streams *streams, const struct lanes *lanes,
                      struct cfloats *rows, struct square gram)
{
    const size_t length = streams->antenna_count;
    const size_t size = block_row_size(length);

    for (size_t i = 0; i < streams->count; i += 2) {
        const size_t next = next_of(i, streams->count);
        floats present[2];

        for (size_t row = i; row <= next; row++)
            present[row - i] = load_row(streams->of[row], length, lanes, rows + row * size);
        for (size_t k = 0; k <= i; k += 2) {
            const size_t beside = next_of(k, streams->count);
            struct cfloats sums[2][2];

            match_pairs((struct pair){rows + i * size, rows + next * size, 1},
                        (struct pair){rows + k * size, rows + beside * size, 1}, length, sums);
            square_row(gram, i)[k] = sums[0][0];
            square_row(gram, i)[beside] = sums[0][1];
            square_row(gram, next)[k] = sums[1][0];
            square_row(gram, next)[beside] = sums[1][1];
        }
        for (size_t row = i; row <= next; row++)
            square_row(gram, row)[row] = (struct cfloats){present[row - i]};
    }
}

/* Returns the squared norm that it had. */
LANEWISE floats write_row(struct stream stream, size_t length, const struct lanes *lanes,
                          const struct cfloats *row)
{
    ntcq_complex *weights[LANES];
    floats energy = {0};
    size_t first = 0;

    for (size_t i = 0; i < length; i++)
        energy += cfloats_energy(row[i]);
    for (size_t lane = 0; lane < LANES; lane++)
        weights[lane] =
            lane < lanes->count ? stream.weights + lanes->subbands[lane] * stream.step : NULL;

    const floats scales = floats_where(energy > 0, 1 / floats_root(energy), (floats){0});
    for (; first + QUAD <= length; first += QUAD)
        scatter(row, scales, first, QUAD, weights);
    if (first < length)
        scatter(row, scales, first, length - first, weights);
    return energy;
}

FUSED void block_write(const struct streams *streams, const struct lanes *lanes,
                       const struct cfloats *rows, struct square a, struct cfloats *work,
                       floats *norms)
{
    const size_t length = streams->antenna_count;
    const size_t size = block_row_size(length);

    for (size_t i = 0; i < streams->count; i += 2) {
        const size_t next = next_of(i, streams->count);

        for (size_t antenna = 0; antenna < length; antenna += 2) {
            struct cfloats sums[2][2];

            match_pairs((struct pair){square_row(a, i), square_row(a, next), 1},
                        (struct pair){rows + antenna, rows + antenna + 1, size}, streams->count,
                        sums);
            work[antenna] = sums[0][0];
            work[antenna + 1] = sums[0][1];
            work[size + antenna] = sums[1][0];
            work[size + antenna + 1] = sums[1][1];
        }
        for (size_t row = i; row <= next; row++)
            norms[row] = write_row(streams->of[row], length, lanes, work + (row - i) * size);
    }
}
