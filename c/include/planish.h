/* planish removes noise from scanned triangle meshes and keeps their sharp edges, on the GPU or the CPU.
 * Licensed under MIT or Apache-2.0.
 *
 * Each call returns a status, and planish_message says more. A pointer that is not null must lead to what its comment
 * says, and that must not change during the call. planish keeps no pointer afterwards, and the caller owns all buffers.
 * If the system has no more memory, the process is aborted.
 */

#ifndef PLANISH_H
#define PLANISH_H

/* cbindgen makes this file from c/src: run `c/header` to make it again. */

#include <stddef.h>
#include <stdint.h>

// No face comes to cross another that it did not cross before.
#define PLANISH_AVOID_CROSSINGS 1

// Each closed component keeps its volume within 0.1%.
#define PLANISH_KEEP_VOLUME 2

// A number that is left to planish.
#define PLANISH_UNSET -1

// No noise was found, and the mesh is as good as unchanged.
#define PLANISH_WARNING_NOTHING_MOVED 1

// Much more than the noise was removed.
#define PLANISH_WARNING_MUCH_REMOVED 2

// The CPU did the work, since the GPU failed.
#define PLANISH_WARNING_FELL_BACK 4

// Any other warning.
#define PLANISH_WARNING_OTHER 8

// A back end and its threads, set up once for any number of meshes. Several threads may use it at once.
typedef struct planish_denoiser planish_denoiser;

// A mesh's connectivity, prepared once for any number of frames and denoisers. Several threads may use it at once.
typedef struct planish_topology planish_topology;

// PLANISH_OK, or why a call failed. Later releases may add codes.
typedef int32_t planish_status;

// The type of the numbers in a buffer.
typedef uint32_t planish_format;

// Positions in a vertex buffer, which may hold other attributes too. Nothing need be aligned.
typedef struct planish_positions {
    // The buffer. It is written only where it is an output.
    void *data;
    // Its length in bytes.
    size_t size;
    // The bytes before the first vertex's x, which y and z follow.
    size_t offset;
    // The bytes from one vertex to the next, or 0 if they are packed.
    size_t stride;
    // The vertices.
    size_t count;
    // PLANISH_FLOAT or PLANISH_DOUBLE.
    planish_format format;
} planish_positions;

// Three vertex indices for each triangle.
typedef struct planish_indices {
    // The buffer.
    const void *data;
    // The indices: three times the triangles.
    size_t count;
    // PLANISH_UINT16 or PLANISH_UINT32.
    planish_format format;
} planish_indices;

// Is told the share of the work that is done, from 0 to 1, and returns 0 to cancel. It is called on the thread that
// called planish, and must return: it may neither throw nor jump.
typedef int32_t (*planish_progress)(void *user_data, float fraction);

// The model that separates shape from noise.
typedef uint32_t planish_method;

// What happens to vertices on an open border.
typedef uint32_t planish_boundary;

// Settings for one run. Begin with planish_options_init. Lengths are in the mesh's own unit.
typedef struct planish_options {
    // The struct's own size, as the caller was compiled.
    size_t size;
    // Or null.
    planish_progress progress;
    // What `progress` is given.
    void *user_data;
    // A weight from 0 to 1 for each vertex, which scales its move; or null.
    const float *mask;
    // The weights in `mask`.
    size_t mask_count;
    // The x, y and z of the one direction that vertices may move in; or null.
    const double *along;
    // The x, y and z of a point, such as a camera, on whose rays they stay; or null.
    const double *toward;
    // About the most faces in a tile, or 0.
    size_t tile_faces;
    // The most bytes for the solver's working buffers, or 0.
    uint64_t memory;
    // The noise's standard deviation, or PLANISH_UNSET to measure it.
    double noise;
    // The distance from one of its crests to the next, or PLANISH_UNSET.
    double noise_width;
    // No vertex moves farther, unless this is PLANISH_UNSET.
    double max_displacement;
    // Above 1 smooths more, and below 1 less.
    float strength;
    // One of PLANISH_METHOD_*.
    planish_method method;
    // One of PLANISH_BOUNDARY_*.
    planish_boundary boundary;
    // This and the rest are the paper's parameters, or PLANISH_UNSET. Giving one under PLANISH_METHOD_AUTO selects the
    // published method.
    float lambda;
    float alpha;
    float beta;
    float rho1;
    float rho2;
    float sigma_e;
    float sigma_l;
    float tolerance;
    int32_t iterations;
    int32_t cg_steps;
    int32_t vertex_iterations;
    // The width over which moves fade toward the mask's lower weights, 0 for none, or PLANISH_UNSET for six edges.
    double feather;
    // PLANISH_AVOID_CROSSINGS, PLANISH_KEEP_VOLUME, both or 0.
    uint64_t guarantees;
} planish_options;

// Where the solver runs.
typedef uint32_t planish_backend;

// How a run went. Set `size` before the call. Lengths are in the mesh's own unit.
typedef struct planish_report {
    // `sizeof(planish_report)`.
    size_t size;
    // The tiles that the mesh was solved in.
    size_t tiles;
    double mean_edge_length;
    // The noise's standard deviation, given or measured.
    double noise;
    // The distance from one of its crests to the next, or 0.
    double noise_width;
    // The height of the steps that a voxel grid or rounded depths have left, or 0.
    double step_height;
    // The solver's wall time.
    double seconds;
    // The one that gave the result: never PLANISH_BACKEND_AUTO.
    planish_backend backend;
    // The one that ran.
    planish_method method;
    // The ADMM iterations that ran, if the method has any.
    uint32_t iterations;
    // The bits of PLANISH_WARNING_*. planish_message has the words.
    uint32_t warnings;
    // How far the vertices moved: the farthest, and the root mean square.
    double moved_max;
    double moved_rms;
    // The change in the closed components' volume as a signed fraction, or NaN if none is closed.
    double volume_change;
} planish_report;

// Coordinates as `float`.
#define PLANISH_FLOAT 1

// Coordinates as `double`, whose digits are kept.
#define PLANISH_DOUBLE 2

// Indices as `uint16_t`.
#define PLANISH_UINT16 3

// Indices as `uint32_t`.
#define PLANISH_UINT32 4

// The paper's two steps, weighted by a small trained network. It needs no tuning.
#define PLANISH_METHOD_AUTO 0

// The semi-sparse model, as published.
#define PLANISH_METHOD_SEMI_SPARSE 1

// Total variation of the normals.
#define PLANISH_METHOD_TV 2

// Higher-order total variation.
#define PLANISH_METHOD_HO 3

// They are denoised like any other.
#define PLANISH_BOUNDARY_FREE 0

// They stay exactly where they are.
#define PLANISH_BOUNDARY_FIXED 1

// The border is also smoothed along itself.
#define PLANISH_BOUNDARY_SMOOTH 2

// A hardware GPU if the mesh is large enough for it to finish first, else the CPU. The CPU takes over if the GPU fails.
#define PLANISH_BACKEND_AUTO 0

// A GPU, or a software adapter if there is no other.
#define PLANISH_BACKEND_GPU 1

// The processor's cores.
#define PLANISH_BACKEND_CPU 2

// The call has succeeded.
#define PLANISH_OK 0

// A pointer is null, a buffer or a struct is too short, or a format is unknown.
#define PLANISH_INVALID_ARGUMENT 1

// An option is out of range.
#define PLANISH_INVALID_OPTION 2

// There is no triangle, an index is out of range, or counts do not match.
#define PLANISH_INVALID_MESH 3

// The mesh passes a limit of the library, the device or `memory`.
#define PLANISH_TOO_LARGE 4

// There is no GPU, or none of that name.
#define PLANISH_NO_ADAPTER 5

// The GPU has failed, or is out of memory.
#define PLANISH_DEVICE_FAILED 6

// The progress callback asked to stop.
#define PLANISH_CANCELLED 7

// The GPU's results are not the CPU's.
#define PLANISH_MISMATCH 8

// The system has no more threads, or planish has a bug.
#define PLANISH_INTERNAL_ERROR 9

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "0.1.0".
const char *planish_version(void);

// Denoises a mesh. Coincident vertices are solved as one, winding may be inconsistent, and vertices that are unused or
// not finite are passed through.
//
// `output` has the format and the count of `input`. It may be the same, or overlap it in any way. Only its positions
// are written, and only if the call succeeds. `options` and `report` may be null.
planish_status planish_denoise(const struct planish_denoiser *denoiser,
                               const struct planish_positions *input,
                               const struct planish_indices *indices,
                               const struct planish_options *options,
                               const struct planish_positions *output,
                               struct planish_report *report);

// As planish_denoise, for one of many frames that share a topology.
planish_status planish_denoise_frame(const struct planish_denoiser *denoiser,
                                     const struct planish_positions *input,
                                     const struct planish_topology *topology,
                                     const struct planish_options *options,
                                     const struct planish_positions *output,
                                     struct planish_report *report);

// Sets up a back end. `adapter` is null, a GPU's index or a part of its name. `threads` is 0 for one on each core; the
// result does not depend on it.
planish_status planish_denoiser_create(planish_backend backend,
                                       const char *adapter,
                                       uint32_t threads,
                                       struct planish_denoiser **denoiser);

// Ends its threads and closes its GPU. It may be null.
void planish_denoiser_destroy(struct planish_denoiser *denoiser);

// Gives `options` the defaults, which need no tuning. `size` is `sizeof(planish_options)`.
planish_status planish_options_init(struct planish_options *options, size_t size);

// In UTF-8: why this thread's last call that returns a status failed, or else its warnings, a line each. It is never
// null, and lasts until the next such call on this thread.
const char *planish_message(void);

// Prepares `indices` for frames of `vertex_count` vertices, on the threads of `denoiser`. If `weld` is not null, the
// vertices that coincide in it are solved as one in every frame, as seams need; that is also faster.
planish_status planish_topology_create(const struct planish_denoiser *denoiser,
                                       const struct planish_indices *indices,
                                       size_t vertex_count,
                                       const struct planish_positions *weld,
                                       struct planish_topology **topology);

// It may be null.
void planish_topology_destroy(struct planish_topology *topology);

// Runs a mesh through the GPU that `denoiser` names, or else the first, and through the CPU, whichever its own back end
// is. It returns PLANISH_MISMATCH unless each shader and the whole runs agree. Either way, planish_message then has
// the adapter and a line for each difference. `options` may be null, and its `progress` is not called.
planish_status planish_verify(const struct planish_denoiser *denoiser,
                              const struct planish_positions *input,
                              const struct planish_indices *indices,
                              const struct planish_options *options);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PLANISH_H */
