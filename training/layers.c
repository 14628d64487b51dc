// Dense layers with few rows and many columns, which a general BLAS is slow at. layers.py says what they compute.

#include <stdlib.h>
#include <string.h>

// RUN vectors of each row are taken at a time, and a tile of gradients has 4 by TILE weights. Each fills the registers.
// A vector that is wider than they are makes all of this four times as slow.
#ifdef __AVX512F__
enum { WIDE = 16, RUN = 16, TILE = 4 };
#elif defined __AVX__
enum { WIDE = 8, RUN = 12, TILE = 3 };
#else
enum { WIDE = 4, RUN = 12, TILE = 3 };
#endif
#define MOST_ROWS 64

typedef float wide __attribute__((vector_size(4 * WIDE), aligned(4)));
typedef int mask __attribute__((vector_size(4 * WIDE)));
typedef wide run[RUN];

static int columns_from(int n, int first) { return n - first < WIDE * RUN ? n - first : WIDE * RUN; }

// `ahead` is the row's next run. The processor does not foresee so many streams.
static inline void copy(float *to, const float *from, int count, const float *ahead) {
    if (count < WIDE * RUN) {
        memcpy(to, from, 4 * count);
        return;
    }
    for (int v = 0; v < RUN; v++) {
        __builtin_prefetch(ahead + WIDE * v, 0, 2);
        ((wide *)to)[v] = ((const wide *)from)[v];
    }
}

static inline void load(run row, const float *from, int count) {
    if (count < WIDE * RUN) memset(row, 0, sizeof(run));
    copy((float *)row, from, count, from + count);
}

static inline void save(float *to, const run row, int count) { copy(to, (const float *)row, count, to + count); }

// Adds to `y` the rows of `x`, each times its weight.
static inline void combine(run y, int rows, const float *weights, int stride, run *x) {
    run sums;
    for (int v = 0; v < RUN; v++) sums[v] = y[v];
    for (int k = 0; k < rows; k++)
        for (int v = 0; v < RUN; v++) sums[v] += weights[k * stride] * x[k][v];
    for (int v = 0; v < RUN; v++) y[v] = sums[v];
}

void dense(int n, int inputs, int outputs, int rectify, const float **rows, const float *weights, const float *bias,
           const float *added, float *out) {
    _Alignas(64) run x[MOST_ROWS], y;
    for (int first = 0; first < n; first += WIDE * RUN) {
        int count = columns_from(n, first);
        for (int k = 0; k < inputs; k++) load(x[k], rows[k] + first, count);
        for (int o = 0; o < outputs; o++) {
            if (added) load(y, added + o * n + first, count);
            for (int v = 0; v < RUN; v++) y[v] = (added ? y[v] : (wide){0}) + bias[o];
            combine(y, inputs, weights + o * inputs, 1, x);
            for (int v = 0; rectify && v < RUN; v++) y[v] = (wide)((y[v] > 0) & (mask)y[v]);
            save(out + o * n + first, y, count);
        }
    }
}

// `rectified` is the layer's output if it rectifies. Rows of `d_rows`, and `d_added`, may be null.
void dense_adjoint(int n, int inputs, int outputs, const float **rows, const float *weights, const float *rectified,
                   const float *d_out, float **d_rows, float *d_weights, float *d_bias, float *d_added) {
    _Alignas(64) run x[MOST_ROWS + 4], g[MOST_ROWS + 4], y;
    // The bias is the weight of one more row, of ones.
    int padded_inputs = (inputs + 4) / 4 * 4, padded_outputs = (outputs + TILE - 1) / TILE * TILE;
    wide *sums = aligned_alloc(64, padded_inputs * padded_outputs * sizeof(wide));
    memset(sums, 0, padded_inputs * padded_outputs * sizeof(wide));
    memset(x, 0, sizeof x), memset(g, 0, sizeof g);
    for (int v = 0; v < RUN; v++) x[inputs][v] += 1;

    for (int first = 0; first < n; first += WIDE * RUN) {
        int count = columns_from(n, first);
        for (int k = 0; k < inputs; k++) load(x[k], rows[k] + first, count);
        for (int o = 0; o < outputs; o++) {
            load(g[o], d_out + o * n + first, count);
            if (rectified) load(y, rectified + o * n + first, count);
            for (int v = 0; rectified && v < RUN; v++) g[o][v] = (wide)((y[v] > 0) & (mask)g[o][v]);
            if (d_added) save(d_added + o * n + first, g[o], count);
        }
        for (int k = 0; k < inputs; k++) {
            if (!d_rows[k]) continue;
            for (int v = 0; v < RUN; v++) y[v] = (wide){0};
            combine(y, outputs, weights + k, inputs, g);
            save(d_rows[k] + first, y, count);
        }
        for (int o = 0; o < padded_outputs; o += TILE)
            for (int k = 0; k < padded_inputs; k += 4) {
                wide tile[4 * TILE] = {0};
                for (int v = 0; v < RUN; v++)
                    for (int t = 0; t < 4 * TILE; t++) tile[t] += g[o + t / 4][v] * x[k + t % 4][v];
                for (int t = 0; t < 4 * TILE; t++) sums[(o + t / 4) * padded_inputs + k + t % 4] += tile[t];
            }
    }
    for (int o = 0; o < outputs; o++)
        for (int k = 0; k <= inputs; k++) {
            float total = 0;
            for (int lane = 0; lane < WIDE; lane++) total += sums[o * padded_inputs + k][lane];
            *(k < inputs ? d_weights + o * inputs + k : d_bias + o) = total;
        }
    free(sums);
}
