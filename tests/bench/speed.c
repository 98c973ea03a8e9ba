/* Passes a file of frames through some stages of any version's libntcq, for speed.py.
 *
 * Usage: bench_speed LIBRARY LAPACK_PATH INPUT OUTPUT NUMBER... STAGE..., with the numbers of
 * `enum number`. LAPACK_PATH is a shared object of version 0.1.0's dominant.c. The output is what
 * the last stage made of each frame.
 *
 * It prints a frame's CPU seconds, mean J, a report's bits, and the decoder's last fingerprint.
 */
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "baselines/etype2_search.h"
#include "bench.h"

#define PATH_COUNT 4
#define MAX_STAGES 3
#define LEAD       2 /* frames */

enum number {
    SUBBANDS,
    GROUP,
    RX,
    ROWS,
    COLUMNS,
    POLARIZATIONS,
    BUDGET,
    KERNEL,
    EFFORT,
    COMBINATION, /* of eType II */
    UNTIMED,     /* frames at the start */
    NUMBER_COUNT,
};

/* Version 0.1.0's way from vectors to a beam. */
struct dominant;
struct dominant *dominant_create(size_t length, size_t most);
void dominant_find(struct dominant *dominant, const float complex *vectors, size_t count,
                   float complex *result);

/* The function of that name in a shared object. */
#define FIND(object, name) (__extension__(__typeof__(name) *) find(object, #name))

struct job {
    void *library, *lapack_path;
    unsigned numbers[NUMBER_COUNT];
    struct ntcq_settings settings;
    struct ntcq_matrix_settings matrix;

    size_t frame;
    const void *input;      /* this frame, as the file has it */
    const void *layers;     /* the input, until a stage has made layers of it */
    void *output;           /* which every stage may write */
    ntcq_complex *scratch;  /* for the layers of a stage that is not the last */
    double gain, bit_count; /* sums over the frames */

    ntcq_reducer *reducer;
    ntcq_predictor *predictor;
    ntcq_encoder *encoder;
    ntcq_decoder *decoder;
    struct dominant *dominant;
    struct baseline *etype2;

    __typeof__(ntcq_reduce) *reduce;
    __typeof__(ntcq_predict) *predict;
    __typeof__(ntcq_encode) *encode;
    __typeof__(ntcq_decode) *decode;
    __typeof__(dominant_find) *find_dominant;
};

_Noreturn static void stop(const char *why)
{
    fprintf(stderr, "bench_speed: %s\n", why);
    exit(1);
}

static void check(enum ntcq_status status)
{
    if (status != NTCQ_OK)
        stop(ntcq_status_text(status));
}

static void *needed(void *pointer, const char *why)
{
    if (!pointer)
        stop(why);
    return pointer;
}

static void *load(const char *path)
{
    void *object = dlopen(path, RTLD_NOW | RTLD_LOCAL);

    return needed(object, dlerror());
}

static void *find(void *object, const char *name)
{
    void *function = dlsym(object, name);

    return needed(function, dlerror());
}

static size_t entry_count(const struct job *job)
{
    return (size_t)job->matrix.subcarrier_count * job->matrix.rx_count * job->matrix.antenna_count;
}

static void open_reduce(struct job *job)
{
    check(FIND(job->library, ntcq_reducer_create)(&job->matrix, &job->reducer));
    job->reduce = FIND(job->library, ntcq_reduce);
}

static void reduce(struct job *job)
{
    check(job->reduce(job->reducer, job->input, entry_count(job), job->output, entry_count(job)));
}

static void open_lapack(struct job *job)
{
    job->dominant = FIND(job->lapack_path, dominant_create)(
        job->matrix.antenna_count, (size_t)job->matrix.group * job->matrix.rx_count);
    needed(job->dominant, "out of memory");
    job->find_dominant = FIND(job->lapack_path, dominant_find);
}

static void lapack(struct job *job)
{
    const size_t length = job->matrix.antenna_count;
    const size_t count = (size_t)job->matrix.group * job->matrix.rx_count;

    for (size_t i = 0; i < job->settings.subband_count; i++)
        job->find_dominant(job->dominant, (const ntcq_complex *)job->input + i * count * length,
                           count, (ntcq_complex *)job->output + i * length);
}

static void open_predict(struct job *job)
{
    check(FIND(job->library, ntcq_predictor_create)(&job->matrix, &job->predictor));
    job->predict = FIND(job->library, ntcq_predict);
}

static void predict(struct job *job)
{
    check(job->predict(job->predictor, job->input, entry_count(job), (double)job->frame, LEAD,
                       job->output, entry_count(job)));
}

static void open_encode(struct job *job)
{
    check(FIND(job->library, ntcq_encoder_create)(&job->settings, &job->encoder));
    job->encode = FIND(job->library, ntcq_encode);
    job->decoder = FIND(job->library, ntcq_encoder_mirror)(job->encoder);
}

static void encode(struct job *job)
{
    struct ntcq_outcome outcome;

    check(job->encode(job->encoder, job->layers, job->output, &outcome));
    job->gain += outcome.gain;
    job->bit_count += (double)outcome.bit_count;
}

static void open_decode(struct job *job)
{
    check(FIND(job->library, ntcq_decoder_create)(&job->settings, &job->decoder));
    job->decode = FIND(job->library, ntcq_decode);
}

static void decode(struct job *job)
{
    check(job->decode(job->decoder, job->input, job->settings.budget, &(size_t){0}));
}

static void open_etype2(struct job *job)
{
    const unsigned *numbers = job->numbers;
    const struct baseline_setup setup = {shape_of(&job->settings),
                                         {numbers[ROWS], numbers[COLUMNS], numbers[POLARIZATIONS]}};
    const char *refusal = etype2_check(&setup, numbers[COMBINATION]).refusal;

    if (refusal)
        stop(refusal);
    job->etype2 = needed(etype2_create(&setup, numbers[COMBINATION]), "out of memory");
}

/* Like ntcq_encode(), it also rebuilds the beams. */
static void etype2(struct job *job)
{
    job->bit_count += job->etype2->feed_back(job->etype2, job->layers, job->output);
}

enum form { FORM_MATRIX, FORM_VECTORS, FORM_REPORT, FORM_NOTHING };

static const struct stage {
    const char *name;
    void (*open)(struct job *job);
    void (*run)(struct job *job);
    enum form takes, gives;
} stages[] = {
    {"reduce", open_reduce, reduce, FORM_MATRIX, FORM_VECTORS},
    {"lapack", open_lapack, lapack, FORM_MATRIX, FORM_VECTORS},
    {"predict", open_predict, predict, FORM_MATRIX, FORM_VECTORS},
    {"encode", open_encode, encode, FORM_VECTORS, FORM_REPORT},
    {"decode", open_decode, decode, FORM_REPORT, FORM_NOTHING},
    {"etype2", open_etype2, etype2, FORM_VECTORS, FORM_VECTORS},
};

static const struct stage *open_stage(struct job *job, const char *name)
{
    for (size_t i = 0; i < sizeof stages / sizeof *stages; i++) {
        if (strcmp(stages[i].name, name) == 0) {
            stages[i].open(job);
            return &stages[i];
        }
    }
    stop("no such stage");
}

static size_t bytes_of(const struct job *job, enum form form)
{
    const size_t vectors = shape_bytes(shape_of(&job->settings));
    const size_t sizes[] = {
        [FORM_MATRIX] = vectors * job->matrix.group * job->matrix.rx_count,
        [FORM_VECTORS] = vectors,
        [FORM_REPORT] = (job->settings.budget + 7) / 8,
        [FORM_NOTHING] = 0,
    };

    return sizes[form];
}

/* The defaults are the library's own. To version 0.1.0, the normal effort is a reserved zero. */
static void settle(struct job *job)
{
    const unsigned *numbers = job->numbers;
    const unsigned antenna_count = numbers[ROWS] * numbers[COLUMNS] * numbers[POLARIZATIONS];

    job->settings = FIND(job->library, ntcq_default_settings)(antenna_count);
    job->settings.subband_count = numbers[SUBBANDS];
    job->settings.row_count = numbers[ROWS];
    job->settings.polarization_count = numbers[POLARIZATIONS];
    job->settings.budget = numbers[BUDGET];
    job->settings.kernel = (enum ntcq_kernel)numbers[KERNEL];
    job->settings.effort = (enum ntcq_effort)numbers[EFFORT];
    job->matrix = (struct ntcq_matrix_settings){
        .antenna_count = antenna_count,
        .rx_count = numbers[RX],
        .subcarrier_count = numbers[SUBBANDS] * numbers[GROUP],
        .group = numbers[GROUP],
        .row_count = numbers[ROWS],
        .polarization_count = numbers[POLARIZATIONS],
    };
    job->scratch = needed(malloc(bytes_of(job, FORM_VECTORS)), "out of memory");
}

static uint8_t *read_file(const char *path, size_t *size)
{
    FILE *file = needed(fopen(path, "rb"), "cannot open the input");
    struct stat facts;

    if (fstat(fileno(file), &facts) != 0)
        stop("cannot find the input's size");

    uint8_t *bytes = needed(malloc((size_t)facts.st_size), "out of memory");
    *size = fread(bytes, 1, (size_t)facts.st_size, file);
    fclose(file);
    return bytes;
}

static void write_file(const char *path, const uint8_t *bytes, size_t size)
{
    FILE *file = needed(fopen(path, "wb"), "cannot create the output");

    if (fwrite(bytes, 1, size, file) != size || fclose(file) != 0)
        stop("cannot write the output");
}

static double cpu_seconds(void)
{
    struct timespec now;

    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void run_frame(struct job *job, const struct stage **chain, size_t length, void *output)
{
    for (size_t i = 0; i < length; i++) {
        job->layers = i == 0 ? job->input : job->scratch;
        job->output = i + 1 < length ? job->scratch : output;
        chain[i]->run(job);
    }
}

static void run_file(struct job *job, const struct stage **chain, size_t length,
                     const char *input_path, const char *output_path)
{
    size_t size;
    uint8_t *input = read_file(input_path, &size);
    const size_t input_bytes = bytes_of(job, chain[0]->takes);
    const size_t output_bytes = bytes_of(job, chain[length - 1]->gives);
    const size_t count = size / input_bytes;
    const size_t untimed = job->numbers[UNTIMED];
    uint8_t *output = needed(malloc(count * output_bytes + 1), "out of memory");
    double began = 0;

    if (count <= untimed)
        stop("the input has too few frames");
    memset(output, 1, count * output_bytes); /* so that its pages are there */
    for (job->frame = 0; job->frame < count; job->frame++) {
        began = job->frame == untimed ? cpu_seconds() : began;
        job->input = input + job->frame * input_bytes;
        run_frame(job, chain, length, output + job->frame * output_bytes);
    }

    const double seconds = (cpu_seconds() - began) / (double)(count - untimed);
    printf("%.9g %.9g %.9g %u\n", seconds, job->gain / (double)count,
           job->bit_count / (double)count,
           job->decoder ? FIND(job->library, ntcq_decoder_fingerprint)(job->decoder) : 0);
    write_file(output_path, output, count * output_bytes);
    free(input);
    free(output);
}

int main(int argc, char **argv)
{
    static struct job job;
    const struct stage *chain[MAX_STAGES];
    const int first_stage = 1 + PATH_COUNT + NUMBER_COUNT;
    size_t length = 0;

    if (argc <= first_stage || argc > first_stage + MAX_STAGES)
        stop("expected the arguments that speed.py gives");
    job.library = load(argv[1]);
    job.lapack_path = load(argv[2]);
    for (size_t i = 0; i < NUMBER_COUNT; i++)
        job.numbers[i] = (unsigned)strtoul(argv[1 + PATH_COUNT + i], NULL, 10);
    settle(&job);
    for (int i = first_stage; i < argc; i++)
        chain[length++] = open_stage(&job, argv[i]);
    run_file(&job, chain, length, argv[3], argv[4]);
    return 0;
}
