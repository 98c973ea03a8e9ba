/* Lays the model out in memory, and says what it holds before the first report. */
#include "adaptive/format/model.h"

#define FIRST_AGE FORMAT(8) /* the initial variances weigh as much as this many blocks */

#define ALIGNMENT sizeof(floats)

/* Hands out one allocation in pieces. With no base, it only adds up their sizes. */
struct arena {
    uint8_t *base;
    size_t used;
};

static void *arena_take(struct arena *arena, size_t size)
{
    void *piece = arena->base ? arena->base + arena->used : NULL;

    arena->used += (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return piece;
}

static struct learner *take_learner(struct arena *arena, size_t order)
{
    return order > 1 && order <= MAX_LEARNED ? arena_take(arena, learner_size(order)) : NULL;
}

static size_t track_size(const struct layout *layout)
{
    return layout->block_size * (5 * sizeof(struct cfloat) + sizeof(float)) + ALIGNMENT;
}

struct track model_track(const struct model *model, size_t block)
{
    const size_t size = model->layout.block_size;
    struct cfloat *first = (struct cfloat *)(model->tracks + block * track_size(&model->layout));
    float *errors = &first[5 * size].re;

    return (struct track){first,
                          first + size,
                          first + 2 * size,
                          first + 3 * size,
                          first + 4 * size,
                          errors,
                          (enum basis *)(errors + size)};
}

/* Returns where the grid's turns go. */
static struct cfloat *lay_out(struct model *model, struct arena *arena)
{
    const struct layout *layout = &model->layout;

    struct cfloat *turns =
        arena_take(arena, (layout->block_subbands + layout->frame.antenna_count) * sizeof *turns);
    const size_t constant_size = arena->used;

    model->head = arena_take(arena, sizeof *model->head);
    if (!model->borrows) {
        model->across_antennas = take_learner(arena, layout->frame.antenna_count);
        model->across_subbands = take_learner(arena, layout->block_subbands);
    }
    for (size_t basis = 0; basis < BASIS_COUNT; basis++)
        model->magnitudes[basis] = arena_take(arena, magnitude_model_size(layout->block_size));
    for (size_t basis = 0; basis < BASIS_BEAMS; basis++)
        model->variance_factors[basis] = arena_take(arena, layout->block_size * sizeof(float));
    model->tracks = arena_take(arena, layout->block_count * track_size(layout));
    model->state_size = arena->used - constant_size;
    return turns;
}

size_t model_size(const struct ntcq_settings *settings, bool borrows)
{
    struct model model = {layout_of(settings), .borrows = borrows};
    struct arena arena = {0};

    lay_out(&model, &arena);
    return sizeof model + ALIGNMENT + arena.used;
}

void model_init(struct model *model, const struct ntcq_settings *settings,
                const struct model *lender)
{
    *model =
        (struct model){layout_of(settings), .mixture = settings->covariance,
                       .prior = settings->prior == NTCQ_PRIOR_STANDARD ? &standard_prior : NULL,
                       .borrows = lender != NULL};
    if (lender) {
        model->across_antennas = lender->across_antennas;
        model->across_subbands = lender->across_subbands;
    }

    const unsigned lengths[MAX_AXES] = {
        (unsigned)model->layout.block_subbands,
        settings->row_count,
        settings->antenna_count / settings->row_count / settings->polarization_count,
        settings->polarization_count,
    };
    grid_init(&model->grid, lengths, lay_out(model, &(struct arena){vector_boundary(model + 1)}));
    model_reset(model);
}

void model_reset_methods(struct model *model)
{
    method_model_init(&model->head->methods, layout_bits(&model->layout, 0),
                      model->mixture ? model->mixture->component_count : 0);
}

void model_reset(struct model *model)
{
    const struct layout *layout = &model->layout;

    memset(model->head, 0, model->state_size);
    model_reset_methods(model);
    if (model->prior)
        method_model_expect_first(&model->head->methods, layout, model->prior);
    model->head->age = FIRST_AGE;
    if (model->across_antennas && !model->borrows)
        learner_init(model->across_antennas, layout->frame.antenna_count, model->head->age);
    if (model->across_subbands && !model->borrows)
        learner_init(model->across_subbands, layout->block_subbands, model->head->age);
    for (size_t basis = 0; basis < BASIS_COUNT; basis++) {
        if (model->prior && basis == BASIS_BEAMS)
            magnitude_model_init_with(model->magnitudes[basis], model->prior, layout, &model->grid);
        else
            magnitude_model_init(model->magnitudes[basis], &model->grid,
                                 (double)layout_bits(layout, 0), basis == BASIS_BEAMS);
    }
    for (size_t i = 0; i < layout->block_size; i++)
        model->variance_factors[BASIS_ANTENNAS][i] = model->variance_factors[BASIS_LEARNED][i] = 1;
}

void model_copy(struct model *to, const struct model *from)
{
    memcpy(to->head, from->head, from->state_size);
}

/* The method's bases other than the DFT. An order of 0 means that there is none. */
static struct component bases_of(const struct model *model, const struct method *method)
{
    struct component bases = {0};

    if (method->basis == BASIS_COMPONENT)
        return mixture_component(model->mixture, method->component);
    if (method->basis == BASIS_LEARNED && model->across_antennas)
        bases.across_antennas = learner_basis(model->across_antennas);
    if (method->basis == BASIS_LEARNED && model->across_subbands)
        bases.across_subbands = learner_basis(model->across_subbands);
    return bases;
}

/* The learned basis is applied after the DFT. Above MAX_LEARNED antennas, it is the DFT alone
 * across the array. */
static bool has_dft(const struct method *method)
{
    return method->basis == BASIS_LEARNED || method->basis == BASIS_BEAMS;
}

void model_to_basis(const struct model *model, const struct method *method, struct cfloat *block)
{
    const struct component bases = bases_of(model, method);

    if (has_dft(method))
        fourier_to_beams(&model->grid, &method->aim, block);
    if (bases.across_antennas.order > 1)
        rows_to_basis(bases.across_antennas, block, model->layout.block_subbands);
    if (bases.across_subbands.order > 1)
        columns_to_basis(bases.across_subbands, block, model->layout.frame.antenna_count);
}

void model_from_basis(const struct model *model, const struct method *method, struct cfloat *block)
{
    const struct component bases = bases_of(model, method);

    if (bases.across_antennas.order > 1)
        rows_from_basis(bases.across_antennas, block, model->layout.block_subbands);
    if (bases.across_subbands.order > 1)
        columns_from_basis(bases.across_subbands, block, model->layout.frame.antenna_count);
    if (has_dft(method))
        fourier_from_beams(&model->grid, &method->aim, block);
}
