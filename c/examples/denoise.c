/* Makes a noisy roof in an interleaved vertex buffer, denoises it in place, and prints its error before and after.
 *
 *     cc denoise.c $(pkg-config --cflags --libs planish) -lm
 */
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#include <planish.h>

enum { SIDE = 48, VERTICES = SIDE * SIDE, INDICES = 6 * (SIDE - 1) * (SIDE - 1) };

typedef struct vertex {
    float uv[2];
    float position[3];
    uint8_t colour[4];
} vertex;

static vertex vertices[VERTICES];
static uint16_t triangles[INDICES];

static float roof(float x) {
    return -0.6f * fabsf(x - SIDE / 2);
}

static void make_scan(void) {
    uint16_t *index = triangles;
    for (int i = 0; i < VERTICES; i++) {
        int column = i % SIDE, row = i / SIDE;
        float noise = 0.6f * ((float)rand() / (float)RAND_MAX - 0.5f);
        vertex made = {{(float)column / SIDE, (float)row / SIDE},
                       {(float)column, (float)row, roof((float)column) + noise},
                       {200, 90, 60, 255}};
        vertices[i] = made;
        if (column + 1 < SIDE && row + 1 < SIDE) {
            const int corners[6] = {0, 1, SIDE, SIDE, 1, SIDE + 1};
            for (int j = 0; j < 6; j++) *index++ = (uint16_t)(i + corners[j]);
        }
    }
}

/* The root mean square height above the true roof. */
static double error(void) {
    double squares = 0;
    for (int i = 0; i < VERTICES; i++) squares += pow(vertices[i].position[2] - roof(vertices[i].position[0]), 2);
    return sqrt(squares / VERTICES);
}

int main(void) {
    make_scan();
    double before = error();

    planish_positions positions = {vertices, sizeof vertices, offsetof(vertex, position), sizeof(vertex), VERTICES,
                                   PLANISH_FLOAT};
    planish_indices indices = {triangles, INDICES, PLANISH_UINT16};
    planish_options options;
    planish_options_init(&options, sizeof options);
    planish_report report;
    report.size = sizeof report;

    planish_denoiser *denoiser;
    planish_status status = planish_denoiser_create(PLANISH_BACKEND_AUTO, NULL, 0, &denoiser);
    if (status == PLANISH_OK) status = planish_denoise(denoiser, &positions, &indices, &options, &positions, &report);
    planish_denoiser_destroy(denoiser);
    if (status != PLANISH_OK) {
        fprintf(stderr, "error: %s\n", planish_message());
        return EXIT_FAILURE;
    }

    double after = error();
    printf("planish %s measured noise of %.3f: the error went from %.3f to %.3f\n", planish_version(), report.noise,
           before, after);
    return after < 0.5 * before ? EXIT_SUCCESS : EXIT_FAILURE;
}
