/* The C interface as a caller meets it. With the argument `gpu`, only what needs an adapter. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <planish.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s [%s]\n", __LINE__, #condition, planish_message()), exit(1)))
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(planish_message(), words))

enum { SIDE = 14, COUNT = SIDE * SIDE, INDICES = 6 * (SIDE - 1) * (SIDE - 1) };

static float scan[COUNT][3], expected[COUNT][3], result[COUNT][3];
static uint32_t wide[INDICES];
static uint16_t narrow[INDICES];
static const planish_positions input = {scan, sizeof scan, 0, 0, COUNT, PLANISH_FLOAT};
static const planish_positions output = {result, sizeof result, 0, 0, COUNT, PLANISH_FLOAT};
static const planish_indices indices = {wide, INDICES, PLANISH_UINT32};
static planish_denoiser *cpu;

static planish_options defaults(void) {
    planish_options options;
    CHECK(planish_options_init(&options, sizeof options) == PLANISH_OK);
    return options;
}

static planish_status run(const planish_options *options) {
    memset(result, 0, sizeof result);
    return planish_denoise(cpu, &input, &indices, options, &output, NULL);
}

static double farthest(float a[COUNT][3], float b[COUNT][3]) {
    double most = 0;
    for (int i = 0; i < COUNT; i++) most = fmax(most, hypot(hypot(a[i][0] - b[i][0], a[i][1] - b[i][1]), a[i][2] - b[i][2]));
    return most;
}

static void set_up(void) {
    for (int i = 0, next = 0; i < COUNT; i++) {
        scan[i][0] = i % SIDE, scan[i][1] = i / SIDE, scan[i][2] = 0.6f * rand() / RAND_MAX;
        const int corners[6] = {0, 1, SIDE, SIDE, 1, SIDE + 1};
        for (int j = 0; j < 6 && i % SIDE + 1 < SIDE && i / SIDE + 1 < SIDE; j++, next++)
            narrow[next] = wide[next] = i + corners[j];
    }
    CHECK(planish_denoiser_create(PLANISH_BACKEND_CPU, NULL, 2, &cpu) == PLANISH_OK);
    CHECK(run(NULL) == PLANISH_OK && !*planish_message());
    memcpy(expected, result, sizeof result);
    CHECK(farthest(expected, scan) > 0.2);
}

static void any_layout_gives_the_same_and_other_bytes_stay(void) {
    enum { STRIDE = 29 };
    unsigned char packed[COUNT * STRIDE], loose[sizeof narrow + 1];
    memset(packed, 0xA5, sizeof packed);
    for (int i = 0; i < COUNT; i++) memcpy(packed + i * STRIDE + 3, scan[i], 12);
    memcpy(loose + 1, narrow, sizeof narrow);
    planish_positions from = {packed, sizeof packed, 3, STRIDE, COUNT, PLANISH_FLOAT}, overlapping = from;
    overlapping.offset = 9;
    planish_indices unaligned = {loose + 1, INDICES, PLANISH_UINT16};
    CHECK(planish_denoise(cpu, &from, &unaligned, NULL, &overlapping, NULL) == PLANISH_OK);
    for (int i = 0; i < COUNT; i++) {
        const unsigned char *at = packed + i * STRIDE;
        CHECK(!memcmp(at + 9, expected[i], 12) && !memcmp(at + 3, scan[i], 6) && at[2] == 0xA5 && at[21] == 0xA5);
    }
}

static void doubles_keep_their_digits(void) {
    double far[COUNT][3];
    for (int i = 0; i < 3 * COUNT; i++) far[i / 3][i % 3] = 1e9 + scan[i / 3][i % 3];
    planish_positions both = {far, sizeof far, 0, 0, COUNT, PLANISH_DOUBLE};
    CHECK(planish_denoise(cpu, &both, &indices, NULL, &both, NULL) == PLANISH_OK);
    for (int i = 0; i < 3 * COUNT; i++) CHECK(fabs(far[i / 3][i % 3] - 1e9 - expected[i / 3][i % 3]) < 1e-3);
}

static void frames_share_a_topology(void) {
    planish_topology *topology;
    for (int welds = 0; welds < 2; welds++) {
        CHECK(planish_topology_create(cpu, &indices, COUNT, welds ? &input : NULL, &topology) == PLANISH_OK);
        memset(result, 0, sizeof result);
        CHECK(planish_denoise_frame(cpu, &input, topology, NULL, &output, NULL) == PLANISH_OK);
        CHECK(farthest(result, expected) < 1e-3);
        planish_positions fewer = output;
        fewer.count--;
        FAILS(planish_denoise_frame(cpu, &fewer, topology, NULL, &fewer, NULL), PLANISH_INVALID_MESH, "195 vertices");
        planish_topology_destroy(topology);
    }
    FAILS(planish_topology_create(cpu, &indices, 5, NULL, &topology), PLANISH_INVALID_MESH, "only 5 vertices");
    CHECK(!topology);
    FAILS(planish_topology_create(cpu, &indices, 5, &input, &topology), PLANISH_INVALID_ARGUMENT, "weld");
    FAILS(planish_topology_create(cpu, &indices, (size_t)-1, NULL, &topology), PLANISH_TOO_LARGE, "vertices");
    FAILS(planish_topology_create(cpu, &indices, COUNT, NULL, NULL), PLANISH_INVALID_ARGUMENT, "null");
    planish_topology_destroy(NULL);
}

static void options_act_and_the_report_tells(void) {
    float mask[COUNT];
    for (int i = 0; i < COUNT; i++) mask[i] = i % 2;
    const double up[3] = {0, 0, 1};
    planish_options options = defaults();
    options.mask = mask, options.mask_count = COUNT, options.along = up, options.max_displacement = 0.05;
    options.boundary = PLANISH_BOUNDARY_FIXED, options.noise = 0.25;
    CHECK(run(&options) == PLANISH_OK);
    const double faded = farthest(result, scan);
    options.feather = 0, options.guarantees = PLANISH_AVOID_CROSSINGS | PLANISH_KEEP_VOLUME;
    planish_report report = {.size = sizeof report};
    CHECK(planish_denoise(cpu, &input, &indices, &options, &output, &report) == PLANISH_OK);
    CHECK(fabs(farthest(result, scan) - 0.05) < 1e-3 && fabs(report.noise - 0.25) < 1e-4);
    CHECK(fabs(report.moved_max - 0.05) < 1e-3 && faded < 0.04 && isnan(report.volume_change));
    for (int i = 0; i < COUNT; i++) CHECK(!memcmp(result[i], scan[i], i % 2 && i > SIDE ? 8 : 12));
    CHECK(report.backend == PLANISH_BACKEND_CPU && report.method == PLANISH_METHOD_AUTO && report.tiles == 1);

    options = defaults();
    options.iterations = 2, options.tolerance = 0, options.vertex_iterations = 0;
    CHECK(planish_denoise(cpu, &input, &indices, &options, &output, &report) == PLANISH_OK);
    CHECK(report.method == PLANISH_METHOD_SEMI_SPARSE && report.iterations == 2);
    CHECK(report.warnings == PLANISH_WARNING_NOTHING_MOVED && strstr(planish_message(), "`noise_width`"));
}

static void structs_can_grow(void) {
    struct { planish_options known; double later; } options;
    struct { planish_report known; double later; } report = {{.size = sizeof report}, 7};
    CHECK(planish_options_init(&options.known, sizeof options) == PLANISH_OK);
    CHECK(planish_denoise(cpu, &input, &indices, &options.known, &output, &report.known) == PLANISH_OK);
    CHECK(report.known.size == sizeof report && report.later == 0 && farthest(result, expected) == 0);
    options.later = 1;
    FAILS(run(&options.known), PLANISH_INVALID_ARGUMENT, "later release");
    options.known.size = report.known.size = 8;
    FAILS(run(&options.known), PLANISH_INVALID_ARGUMENT, "size of 8");
    FAILS(planish_denoise(cpu, &input, &indices, NULL, &output, &report.known), PLANISH_INVALID_ARGUMENT, "report");
    FAILS(planish_options_init(&options.known, 8), PLANISH_INVALID_ARGUMENT, "size of 8");
    FAILS(planish_options_init(NULL, sizeof options), PLANISH_INVALID_ARGUMENT, "null");
}

typedef struct watcher {
    pthread_t thread;
    float last, limit;
} watcher;

static int32_t watch(void *data, float fraction) {
    watcher *seen = data;
    CHECK(pthread_equal(seen->thread, pthread_self()) && fraction >= seen->last && seen->last < seen->limit);
    return (seen->last = fraction) < seen->limit;
}

static void progress_comes_on_this_thread_and_cancels(void) {
    const float limits[3] = {2, 0.5f, 1};
    for (int i = 0; i < 3; i++) {
        watcher seen = {pthread_self(), 0, limits[i]};
        planish_options options = defaults();
        options.progress = watch, options.user_data = &seen;
        CHECK(run(&options) == (i ? PLANISH_CANCELLED : PLANISH_OK));
        CHECK(i ? result[COUNT - 1][0] == 0 : seen.last == 1 && farthest(result, expected) == 0);
    }
}

static void *denoise_a_copy(void *copy) {
    planish_positions own = {copy, sizeof scan, 0, 0, COUNT, PLANISH_FLOAT};
    CHECK(!*planish_message() && planish_denoise(cpu, &input, &indices, NULL, &own, NULL) == PLANISH_OK);
    return copy;
}

static void threads_share_a_denoiser_and_not_their_messages(void) {
    float copies[3][COUNT][3];
    pthread_t threads[3];
    CHECK(planish_options_init(NULL, 0) != PLANISH_OK);
    for (int i = 0; i < 3; i++) CHECK(!pthread_create(&threads[i], NULL, denoise_a_copy, copies[i]));
    for (int i = 0; i < 3; i++) CHECK(!pthread_join(threads[i], NULL) && farthest(copies[i], expected) == 0);
    CHECK(strstr(planish_message(), "null"));
}

#define WITH(type, start, change, call, status, words) \
    do { type bad = start; change; FAILS(call, status, words); } while (0)
#define BAD_BUFFER(change, words) \
    WITH(planish_positions, input, change, planish_denoise(cpu, &bad, &indices, NULL, &bad, NULL), PLANISH_INVALID_ARGUMENT, words); \
    WITH(planish_positions, output, change, planish_denoise(cpu, &input, &indices, NULL, &bad, NULL), PLANISH_INVALID_ARGUMENT, "output")
#define BAD_INDICES(change, status, words) \
    WITH(planish_indices, indices, change, planish_denoise(cpu, &input, &bad, NULL, &output, NULL), status, words)
#define BAD_OPTION(change, status, words) WITH(planish_options, defaults(), change, run(&bad), status, words)

static void bad_arguments_get_a_status(void) {
    FAILS(planish_denoise(NULL, &input, &indices, NULL, &output, NULL), PLANISH_INVALID_ARGUMENT, "`denoiser` is null");
    FAILS(planish_denoise(cpu, NULL, &indices, NULL, &output, NULL), PLANISH_INVALID_ARGUMENT, "`input` is null");
    FAILS(planish_denoise(cpu, &input, NULL, NULL, &output, NULL), PLANISH_INVALID_ARGUMENT, "`indices` is null");
    FAILS(planish_denoise(cpu, &input, &indices, NULL, NULL, NULL), PLANISH_INVALID_ARGUMENT, "`output` is null");
    FAILS(planish_denoise_frame(cpu, &input, NULL, NULL, &output, NULL), PLANISH_INVALID_ARGUMENT, "`topology` is null");
    FAILS(planish_verify(cpu, NULL, &indices, NULL), PLANISH_INVALID_ARGUMENT, "`input` is null");
    BAD_BUFFER(bad.data = NULL, "null");
    BAD_BUFFER(bad.size--, "2351 bytes");
    BAD_BUFFER(bad.size = (size_t)-1, "longer");
    BAD_BUFFER(bad.offset = (size_t)-1, "need");
    BAD_BUFFER(bad.stride = 8, "stride");
    BAD_BUFFER(bad.stride = (size_t)-1, "need");
    BAD_BUFFER(bad.count = (size_t)-1, "need");
    BAD_BUFFER(bad.format = PLANISH_UINT16, "PLANISH_FLOAT");
    BAD_INDICES(bad.data = NULL, PLANISH_INVALID_ARGUMENT, "null");
    BAD_INDICES(bad.format = 0, PLANISH_INVALID_ARGUMENT, "PLANISH_UINT16");
    BAD_INDICES(bad.count = (size_t)-1, PLANISH_INVALID_ARGUMENT, "longer");
    BAD_INDICES(bad.count--, PLANISH_INVALID_MESH, "multiple of 3");
    BAD_INDICES(bad.count = 0, PLANISH_INVALID_MESH, "no triangles");
    BAD_OPTION(bad.strength = NAN, PLANISH_INVALID_OPTION, "strength");
    BAD_OPTION(bad.noise = -2, PLANISH_INVALID_OPTION, "noise");
    BAD_OPTION(bad.method = 9, PLANISH_INVALID_OPTION, "method");
    BAD_OPTION(bad.boundary = 9, PLANISH_INVALID_OPTION, "boundary");
    BAD_OPTION(bad.cg_steps = -2, PLANISH_INVALID_OPTION, "cg_steps");
    BAD_OPTION(bad.guarantees = 4, PLANISH_INVALID_OPTION, "guarantees");
    BAD_OPTION(bad.mask_count = COUNT, PLANISH_INVALID_ARGUMENT, "mask");
    BAD_OPTION((bad.mask = scan[0], bad.mask_count = 2), PLANISH_INVALID_MESH, "mask");
    planish_denoiser *none = cpu;
    FAILS(planish_denoiser_create(9, NULL, 0, &none), PLANISH_INVALID_ARGUMENT, "backend");
    CHECK(!none);
    FAILS(planish_denoiser_create(PLANISH_BACKEND_CPU, "\xFF", 0, &none), PLANISH_INVALID_ARGUMENT, "UTF-8");
    FAILS(planish_denoiser_create(PLANISH_BACKEND_CPU, NULL, (uint32_t)-1, &none), PLANISH_INVALID_ARGUMENT, "threads");
    FAILS(planish_denoiser_create(PLANISH_BACKEND_CPU, NULL, 0, NULL), PLANISH_INVALID_ARGUMENT, "null");
}

static void a_gpu_agrees(void) {
    planish_denoiser *gpu;
    planish_report report = {.size = sizeof report};
    FAILS(planish_denoiser_create(PLANISH_BACKEND_GPU, "no such card", 1, &gpu), PLANISH_NO_ADAPTER, "no such card");
    CHECK(planish_denoiser_create(PLANISH_BACKEND_GPU, NULL, 1, &gpu) == PLANISH_OK);
    memset(result, 0, sizeof result);
    CHECK(planish_denoise(gpu, &input, &indices, NULL, &output, &report) == PLANISH_OK);
    CHECK(report.backend == PLANISH_BACKEND_GPU && farthest(result, expected) < 0.01);
    CHECK(planish_verify(gpu, &input, &indices, NULL) == PLANISH_OK && strstr(planish_message(), "agrees"));
    planish_denoiser_destroy(gpu);
}

int main(int count, char **arguments) {
    set_up();
    if (count > 1 && !strcmp(arguments[1], "gpu")) {
        a_gpu_agrees();
    } else {
        any_layout_gives_the_same_and_other_bytes_stay();
        doubles_keep_their_digits();
        frames_share_a_topology();
        options_act_and_the_report_tells();
        structs_can_grow();
        progress_comes_on_this_thread_and_cancels();
        threads_share_a_denoiser_and_not_their_messages();
        bad_arguments_get_a_status();
    }
    planish_denoiser_destroy(cpu);
    puts("the C interface passed");
}
