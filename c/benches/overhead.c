/* What the C call costs beyond the Rust call that it makes, on a million faces.
 *
 *     cc -O2 overhead.c $(pkg-config --cflags --libs planish)
 *
 * The report has the Rust call's own time, so both figures come from the same run.
 */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <planish.h>

enum { SIDE = 708, VERTICES = SIDE * SIDE, INDICES = 6 * (SIDE - 1) * (SIDE - 1) };

static float vertices[VERTICES][8];
static uint32_t triangles[INDICES];

static double now(void) {
    struct timespec time;
    timespec_get(&time, TIME_UTC);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static int32_t go_on(void *user_data, float fraction) {
    return !user_data || fraction >= 0;
}

int main(void) {
    planish_denoiser *denoiser;
    if (planish_denoiser_create(PLANISH_BACKEND_CPU, NULL, 0, &denoiser) != PLANISH_OK) return EXIT_FAILURE;
    for (int run = 0; run < 6; run++) {
        for (int i = 0, next = 0; i < VERTICES; i++) {
            vertices[i][0] = i % SIDE, vertices[i][1] = i / SIDE, vertices[i][2] = 0.6f * rand() / RAND_MAX;
            const int corners[6] = {0, 1, SIDE, SIDE, 1, SIDE + 1};
            for (int j = 0; j < 6 && i % SIDE + 1 < SIDE && i / SIDE + 1 < SIDE; j++) triangles[next++] = i + corners[j];
        }
        planish_positions positions = {vertices, sizeof vertices, 0, sizeof vertices[0], VERTICES, PLANISH_FLOAT};
        planish_indices indices = {triangles, INDICES, PLANISH_UINT32};
        planish_options options;
        planish_options_init(&options, sizeof options);
        options.progress = run % 2 ? go_on : NULL;
        planish_report report = {.size = sizeof report};
        double start = now();
        if (planish_denoise(denoiser, &positions, &indices, &options, &positions, &report) != PLANISH_OK) return EXIT_FAILURE;
        double seconds = now() - start;
        printf("C %.3f s, Rust %.3f s: %.2f%% more%s\n", seconds, report.seconds, 100 * (seconds / report.seconds - 1),
               options.progress ? ", with a callback" : "");
    }
    planish_denoiser_destroy(denoiser);
}
