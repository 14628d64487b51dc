// The loops over a mesh that PyTorch is slow at, and their adjoints. operators.py says what each computes.
// Arrays have a row for each channel. Sweeps turn four channels into one vector first, which a gather then takes whole.

#include <math.h>
#include <stdlib.h>

typedef float quad __attribute__((vector_size(16)));

// Rings are padded to a multiple of this with a vertex that is always zero, which spares a branch.
#define RING_STEP 8

static quad *quads(size_t count) { return calloc(count, sizeof(quad)); }
static float dot(quad a, quad b) { quad p = a * b; return p[0] + p[1] + p[2]; }
static quad cross(quad a, quad b) {
    return (quad){a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0], 0};
}
static quad load3(const float *x, int n, int i) { return (quad){x[i], x[n + i], x[2 * n + i], 0}; }
static quad load4(const float *x, int n, int i) { return (quad){x[i], x[n + i], x[2 * n + i], x[3 * n + i]}; }
static inline void store(float *x, int n, int channels, const quad *values) {
    for (int i = 0; i < n; i++)
        for (int c = 0; c < channels; c++) x[c * n + i] = values[i][c];
}
static quad *packed3(const float *x, int n) {
    quad *values = malloc(n * sizeof(quad));
    for (int i = 0; i < n; i++) values[i] = load3(x, n, i);
    return values;
}

void gather(int channels, int n, int count, const int *restrict index, const float *restrict x, float *restrict y) {
    for (int c = 0; c < channels; c++, x += n, y += count)
        for (int i = 0; i < count; i++) y[i] = x[index[i]];
}

void scatter(int channels, int n, int count, const int *index, const float *y, float *x) {
    for (int c = 0; c < channels; c += 4) {
        int width = channels - c < 4 ? channels - c : 4;
        quad *sums = quads(n);
        const float *a = y + c * count, *b = a + (width > 1) * count, *d = b + (width > 2) * count;
        const float *e = d + (width > 3) * count;
        for (int i = 0; i < count; i++) sums[index[i]] += (quad){a[i], b[i], d[i], e[i]};
        store(x + c * n, n, width, sums);
        free(sums);
    }
}

void around(int channels, int n, int m, const int *restrict corners, const float *restrict apex,
            const float *restrict x, float *restrict y) {
    for (int c = 0; c < channels; c++, x += n, y += 3 * m) {
        for (int i = 0; i < 3 * m; i++) y[i] = x[corners[i]];
        for (int f = 0; f < m; f++) {
            float sum = y[f] + y[m + f] + y[2 * m + f];
            for (int j = 0; j < 3; j++) y[j * m + f] = sum + (apex[c] - 1) * y[j * m + f];
        }
    }
}

void around_adjoint(int channels, int n, int m, const int *corners, const float *apex, const float *y, float *x) {
    for (int c = 0; c < channels; c += 4, x += 4 * n, y += 12 * m) {
        quad *sums = quads(n), own = load4(apex + c, 1, 0) - 1;
        for (int f = 0; f < m; f++) {
            quad sides[3] = {load4(y, 3 * m, f), load4(y, 3 * m, m + f), load4(y, 3 * m, 2 * m + f)};
            for (int j = 0; j < 3; j++) sums[corners[j * m + f]] += sides[0] + sides[1] + sides[2] + own * sides[j];
        }
        store(x, n, 4, sums);
        free(sums);
    }
}

void turns(int m, const int *others, const float *own, const float *theirs, float *out) {
    quad *x = packed3(theirs, m);
    for (int f = 0; f < m; f++) {
        quad here = load3(own, m, f);
        for (int j = 0; j < 3; j++) out[j * m + f] = dot(x[others[j * m + f]] - here, x[others[j * m + f]] - here);
    }
    free(x);
}

void unit(int n, float softness, const float *restrict x, float *restrict y, float *restrict factors) {
    for (int i = 0; i < n; i++)
        factors[i] = 1 / sqrtf(x[i] * x[i] + x[n + i] * x[n + i] + x[2 * n + i] * x[2 * n + i] + softness);
    for (int c = 0; c < 3; c++)
        for (int i = 0; i < n; i++) y[c * n + i] = factors[i] * x[c * n + i];
}

// A sliver's normal turns with the least move, and would drown every other gradient.
#define STEEPEST 12

void unit_adjoint(int n, const float *restrict y, const float *restrict factors, const float *restrict g, float *restrict d) {
    for (int c = 0; c < 3; c++)
        for (int i = 0; i < n; i++) {
            float along = g[i] * y[i] + g[n + i] * y[n + i] + g[2 * n + i] * y[2 * n + i];
            d[c * n + i] = (factors[i] < STEEPEST ? factors[i] : STEEPEST) * (g[c * n + i] - along * y[c * n + i]);
        }
}

// `rows` has the start of each ring already, and `ring` its padding.
void fill_rings(int n, int count, const int *starts, const int *ends, const int *rows, int *ring) {
    int *filled = calloc(n, sizeof(int));
    for (int i = 0; i < count; i++) ring[rows[starts[i]] + filled[starts[i]]++] = ends[i];
    for (int i = 0; i < n; i++)
        if (!filled[i]) ring[rows[i]] = i;
    free(filled);
}

static inline quad ring_sum(const int *rows, const int *ring, const quad *y, int i) {
    quad sum = {0};
    for (const int *r = ring + rows[i]; r < ring + rows[i + 1]; r += RING_STEP)
        sum += ((y[r[0]] + y[r[1]]) + (y[r[2]] + y[r[3]])) + ((y[r[4]] + y[r[5]]) + (y[r[6]] + y[r[7]]));
    return sum;
}

void diffuse(int n, const int *rows, const int *ring, const float *shares, const float *momenta, int count,
             const int *taps, const float *feed, const float *source, float *out) {
    quad *memory = quads(3 * (n + 1)), *y = memory, *earlier = y + n + 1, *fed = earlier + n + 1;
    for (int i = 0; i < n; i++) y[i] = load4(source, n, i), fed[i] = y[i] * load4(feed, 1, 0);
    for (int k = 0, tap = 0; tap < count; k++) {
        float m = momenta[k];
        for (int i = 0; i < n; i++)
            earlier[i] = (1 + m) * (shares[i] * ring_sum(rows, ring, y, i) + fed[i]) - m * earlier[i];
        quad *next = earlier;
        earlier = y, y = next;
        if (k + 1 == taps[tap]) store(out + 4 * n * tap++, n, 4, y);
    }
    free(memory);
}

// Rings are symmetric, so the adjoint is the same sweep on gradients that are multiplied by the shares.
void diffuse_adjoint(int n, const int *rows, const int *ring, const float *shares, const float *momenta, int count,
                     const int *taps, const float *feed, const float *d_out, float *d_source) {
    quad *memory = quads(3 * (n + 1)), *y = memory, *later = y + n + 1, *fed = later + n + 1;
    for (int k = taps[count - 1], tap = count - 1; k > 0; k--) {
        if (tap >= 0 && k == taps[tap]) {
            for (int i = 0; i < n; i++) y[i] += shares[i] * load4(d_out + 4 * n * tap, n, i);
            tap--;
        }
        float gain = 1 + momenta[k - 1], m = momenta[k];
        for (int i = 0; i < n; i++) {
            later[i] = gain * shares[i] * ring_sum(rows, ring, y, i) - m * later[i];
            fed[i] += gain * y[i];
        }
        quad *next = later;
        later = y, y = next;
    }
    for (int i = 0; i < n; i++) y[i] = (y[i] + fed[i] * load4(feed, 1, 0)) / shares[i];
    store(d_source, n, 4, y);
    free(memory);
}

// `levels` keeps the vectors before each sweep and after the last, for the adjoint.
void filter(int n, const int *others, const float *weights, const float *momenta, int count, const int *taps,
            const float *source, quad *levels, float *out) {
    for (int i = 0; i < n; i++) levels[i] = load3(source, n, i);
    for (int k = 0, tap = 0; tap < count; k++) {
        quad *y = levels + k * n, *earlier = k ? y - n : y;
        for (int i = 0; i < n; i++) {
            quad mean = y[i];
            for (int j = 0; j < 3; j++) mean += weights[j * n + i] * (y[others[j * n + i]] - y[i]);
            y[n + i] = mean + momenta[k] * (mean - earlier[i]);
        }
        if (k + 1 == taps[tap]) store(out + 3 * n * tap++, n, 3, y + n);
    }
}

void filter_adjoint(int n, const int *others, const int *across, const float *weights, const float *momenta, int count,
                    const int *taps, const quad *levels, const float *d_out, float *d_weights, float *d_source) {
    quad *memory = quads(6 * n), *d = memory, *later = d + n, *inward = later + n, *sums = inward + n;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < 3; j++) inward[i][j] = weights[across[j * n + i]];
        inward[i][3] = 1 - weights[i] - weights[n + i] - weights[2 * n + i];
    }
    for (int k = taps[count - 1], tap = count - 1; k > 0; k--) {
        if (tap >= 0 && k == taps[tap]) {
            for (int i = 0; i < n; i++) d[i] += load3(d_out + 3 * n * tap, n, i);
            tap--;
        }
        const quad *y = levels + (k - 1) * n;
        float gain = 1 + momenta[k - 1], m = momenta[k];
        for (int i = 0; i < n; i++) {
            quad sum = inward[i][3] * d[i], scaled = gain * d[i];
            for (int j = 0; j < 3; j++) {
                int other = others[j * n + i];
                sum += inward[i][j] * d[other];
                sums[3 * i + j] += scaled * (y[other] - y[i]);
            }
            later[i] = gain * sum - m * later[i];
        }
        quad *next = later;
        later = d, d = next;
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < 3; j++) d_weights[j * n + i] = dot(sums[3 * i + j], (quad){1, 1, 1});
    store(d_source, n, 3, d);
    free(memory);
}

void area_vectors(int n, int m, const int *restrict corners, const float *restrict points, float *restrict out) {
    for (int f = 0; f < m; f++) {
        float u[3], v[3];
        for (int c = 0; c < 3; c++) {
            const float *x = points + c * n;
            u[c] = x[corners[m + f]] - x[corners[f]], v[c] = x[corners[2 * m + f]] - x[corners[f]];
        }
        for (int c = 0; c < 3; c++) out[c * m + f] = u[(c + 1) % 3] * v[(c + 2) % 3] - u[(c + 2) % 3] * v[(c + 1) % 3];
    }
}

void area_vectors_adjoint(int n, int m, const int *corners, const float *points, const float *d_out, float *d_points) {
    quad *x = packed3(points, n), *d = quads(n);
    for (int f = 0; f < m; f++) {
        int a = corners[f], b = corners[m + f], c = corners[2 * m + f];
        quad g = load3(d_out, m, f), at_b = cross(x[c] - x[a], g), at_c = cross(g, x[b] - x[a]);
        d[a] -= at_b + at_c, d[b] += at_b, d[c] += at_c;
    }
    store(d_points, n, 3, d);
    free(x), free(d);
}

// The heights of a face's centroid over its corners.
static inline quad heights(const quad *x, const int *ids, quad normal) {
    float b = dot(x[ids[1]] - x[ids[0]], normal), c = dot(x[ids[2]] - x[ids[0]], normal), mean = (b + c) / 3;
    return (quad){mean, mean - b, mean - c};
}

void pull(int n, int m, const int *corners, const float *points, const float *normals, float *out) {
    quad *x = packed3(points, n), *sums = quads(n);
    for (int f = 0; f < m; f++) {
        int ids[3] = {corners[f], corners[m + f], corners[2 * m + f]};
        quad normal = load3(normals, m, f), lifts = heights(x, ids, normal);
        for (int j = 0; j < 3; j++) sums[ids[j]] += lifts[j] * normal;
    }
    store(out, n, 3, sums);
    free(x), free(sums);
}

void pull_adjoint(int n, int m, const int *corners, const float *points, const float *normals, const float *d_out,
                  float *d_points, float *d_normals) {
    quad *x = packed3(points, n), *g = packed3(d_out, n), *d = quads(n);
    for (int f = 0; f < m; f++) {
        int ids[3] = {corners[f], corners[m + f], corners[2 * m + f]};
        quad normal = load3(normals, m, f), lifts = heights(x, ids, normal), back = heights(g, ids, normal), sum = {0};
        for (int j = 0; j < 3; j++) {
            d[ids[j]] += back[j] * normal;
            sum += lifts[j] * g[ids[j]] + back[j] * (x[ids[j]] - x[ids[0]]);
        }
        for (int c = 0; c < 3; c++) d_normals[c * m + f] = sum[c];
    }
    store(d_points, n, 3, d);
    free(x), free(g), free(d);
}
