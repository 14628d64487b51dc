//! What a run tells its caller. The fields' names are also those of the command's JSON, which scripts rely on.

use std::fmt;

use crate::{Backend, Method, Warning};

/// A denoised mesh.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Denoised<T> {
    /// x, y and z of each vertex, in the input's order and unit.
    pub positions: Vec<T>,
    /// With [`Options::keep_normals`](crate::Options::keep_normals), x, y and z of each triangle's filtered normal,
    /// in the input's order and winding. Zero for a triangle that has no area.
    pub normals: Option<Vec<f32>>,
    /// How the run went.
    pub report: Report,
}

/// How a run went.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "large", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Report {
    /// The back end that gave the result: never [`Backend::Auto`].
    pub backend: Backend,
    /// The adapter, if the run was on a device that the library opened.
    pub adapter: Option<AdapterInfo>,
    /// The mean length of an edge, in the mesh's unit.
    pub mean_edge_length: f64,
    /// The standard deviation of the noise, given or else measured, in mean edge lengths.
    pub noise: f32,
    /// The distance from one of its crests to the next, in the mesh's unit; 0 if there is no noise.
    pub noise_width: f64,
    /// The typical height, in the mesh's unit, of the steps that a voxel grid or rounded depths have left, if any.
    pub step_height: Option<f64>,
    /// How far the vertices moved. Only an [embedded mesh](crate::gpu::Mesh::report) does not know.
    pub moved: Option<Moved>,
    /// The change in the volume of all closed components together, as a signed fraction of it. `None` if none is closed.
    pub volume_change: Option<f64>,
    /// The parameters that were used.
    pub parameters: Parameters,
    /// The ADMM iterations that ran; with tiles, the most in any.
    pub iterations: u32,
    /// How many tiles the mesh was solved in.
    pub tiles: usize,
    /// What was asked of the device, on the GPU back end.
    pub gpu: Option<GpuCounts>,
    /// Wall time by stage.
    pub seconds: Seconds,
    /// What is unusual about the mesh.
    pub findings: Findings,
    /// What the user should know, such as that the GPU failed and the CPU took over.
    #[cfg_attr(feature = "large", serde(skip))]
    pub typed_warnings: Vec<Warning>,
    /// The same in the command's words, a line each.
    pub warnings: Vec<String>,
}

impl Report {
    /// Puts warnings before and after those that it has.
    pub(crate) fn with_warnings(self, before: &[Warning], after: &[Warning]) -> Self {
        let typed_warnings = [before, &self.typed_warnings, after].concat();
        Self { warnings: Warning::lines(&typed_warnings), typed_warnings, ..self }
    }
}

/// How far the vertices of a surface moved, in the mesh's unit. Coincident vertices count once.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "large", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Moved {
    /// The farthest.
    pub max: f64,
    /// The mean.
    pub mean: f64,
    /// The root mean square.
    pub rms: f64,
    /// The share of the vertices, from 0 to 1, that came within a hundredth of
    /// [`max_displacement`](crate::Options::max_displacement).
    pub capped: f64,
}

/// The parameters of a run, given or chosen. [`Options`](crate::Options) explains each.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Parameters {
    /// The model.
    pub method: Method,
    /// The scale on the chosen smoothing.
    pub strength: f32,
    /// λ.
    pub lambda: f32,
    /// α.
    pub alpha: f32,
    /// β.
    pub beta: f32,
    /// ρ₁.
    pub rho1: f32,
    /// ρ₂.
    pub rho2: f32,
    /// σ_e.
    pub sigma_e: f32,
    /// σ_l.
    pub sigma_l: f32,
    /// The most ADMM iterations.
    pub iterations: u32,
    /// Conjugate-gradient steps in each.
    pub cg_steps: u32,
    /// The stopping threshold.
    pub tolerance: f32,
    /// Sweeps of the vertex update.
    pub vertex_iterations: u32,
}

/// Wall seconds by stage. Where tiles overlap in time, the stages share it in proportion to their work.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Seconds {
    /// Welding, ordering, tiling and adjacency.
    pub topology: f64,
    /// Setting up buffers, and measuring geometry and noise.
    pub measure: f64,
    /// Filtering the normals.
    pub normals: f64,
    /// Moving the vertices.
    pub vertices: f64,
    /// The whole call.
    pub total: f64,
}

impl Seconds {
    pub(crate) fn add(&mut self, other: Self) {
        self.topology += other.topology;
        self.measure += other.measure;
        self.normals += other.normals;
        self.vertices += other.vertices;
        self.total += other.total;
    }

    /// Stages in the same proportions that add up to `total`.
    pub(crate) fn scaled_to(self, total: f64) -> Self {
        let scale = total / (self.topology + self.measure + self.normals + self.vertices).max(1e-12);
        let [topology, measure, normals, vertices] =
            [self.topology, self.measure, self.normals, self.vertices].map(|seconds| seconds * scale);
        Self { topology, measure, normals, vertices, total }
    }
}

/// The work given to a GPU: what predicts its speed on hardware that was never measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct GpuCounts {
    /// Compute dispatches recorded.
    pub dispatches: u64,
    /// Submissions to the queue.
    pub submissions: u64,
    /// Times that a buffer was mapped and read.
    pub readbacks: u64,
    /// Buffers created.
    pub allocations: u64,
    /// The most bytes held in buffers at one time.
    pub peak_bytes: u64,
    /// The bytes that were written to it from the host.
    pub uploaded_bytes: u64,
}

impl GpuCounts {
    pub(crate) fn add(&mut self, other: Self) {
        self.dispatches += other.dispatches;
        self.submissions += other.submissions;
        self.readbacks += other.readbacks;
        self.uploaded_bytes += other.uploaded_bytes;
        self.allocations += other.allocations;
        self.peak_bytes = self.peak_bytes.max(other.peak_bytes);
    }
}

/// What is unusual about a mesh. Edges and components are counted after coincident vertices are joined.
///
/// It displays as one line that names whatever is not zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Findings {
    /// Sets of faces that are connected through vertices.
    pub components: usize,
    /// Edges with one face.
    pub boundary_edges: usize,
    /// Edges with more than two faces.
    pub non_manifold_edges: usize,
    /// Vertices that coincide with an earlier one and are solved with it.
    pub welded_vertices: usize,
    /// Vertices that no triangle uses.
    pub unreferenced_vertices: usize,
    /// Vertices with a NaN or infinite coordinate. They are passed through and their faces left out.
    pub non_finite_vertices: usize,
    /// Faces left out because they have no area or a non-finite corner.
    pub degenerate_faces: usize,
    /// Faces left out because another has the same corners.
    pub duplicate_faces: usize,
    /// Faces wound against the majority around them.
    pub reversed_faces: usize,
    /// Vertices at which separate fans of faces meet.
    pub non_manifold_vertices: usize,
    /// Edges at which no winding can agree, as on a Möbius strip.
    pub non_orientable_edges: usize,
}

impl Findings {
    /// Adds the counts that come from a patch's adjacency.
    pub(crate) fn add_patch(&mut self, patch: Self) {
        self.boundary_edges += patch.boundary_edges;
        self.non_manifold_edges += patch.non_manifold_edges;
        self.non_manifold_vertices += patch.non_manifold_vertices;
        self.duplicate_faces += patch.duplicate_faces;
        self.reversed_faces += patch.reversed_faces;
        self.non_orientable_edges += patch.non_orientable_edges;
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} component{}", self.components, if self.components == 1 { "" } else { "s" })?;
        for (count, one, many) in [
            (self.boundary_edges, "boundary edge", "boundary edges"),
            (self.non_manifold_edges, "non-manifold edge", "non-manifold edges"),
            (self.non_manifold_vertices, "non-manifold vertex", "non-manifold vertices"),
            (self.welded_vertices, "coincident vertex", "coincident vertices"),
            (self.unreferenced_vertices, "unreferenced vertex", "unreferenced vertices"),
            (self.non_finite_vertices, "non-finite vertex", "non-finite vertices"),
            (self.degenerate_faces, "degenerate face", "degenerate faces"),
            (self.duplicate_faces, "duplicate face", "duplicate faces"),
            (self.reversed_faces, "reversed face", "reversed faces"),
            (self.non_orientable_edges, "non-orientable edge", "non-orientable edges"),
        ] {
            if count > 0 {
                write!(f, ", {count} {}", if count == 1 { one } else { many })?;
            }
        }
        Ok(())
    }
}

/// A mesh's size, faults and noise, from [`inspect`](crate::inspect).
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "large", derive(serde::Serialize))]
#[non_exhaustive]
pub struct MeshInfo {
    /// Vertices, as given.
    pub vertices: usize,
    /// Triangles, as given.
    pub triangles: usize,
    /// The diagonal of the box around the finite vertices that triangles use.
    pub bbox_diagonal: f64,
    /// The mean length of an edge, in the mesh's unit.
    pub mean_edge_length: f64,
    /// The estimated standard deviation of the noise, in mean edge lengths.
    pub noise: f32,
    /// The distance from one of its crests to the next, in the mesh's unit; 0 if there is no noise.
    pub noise_width: f64,
    /// The typical height, in the mesh's unit, of the steps that a voxel grid or rounded depths have left, if any.
    pub step_height: Option<f64>,
    /// What is unusual about the mesh.
    #[cfg_attr(feature = "large", serde(flatten))]
    pub findings: Findings,
}

/// An adapter that the GPU back end can run on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "large", derive(serde::Serialize))]
#[non_exhaustive]
pub struct AdapterInfo {
    /// Its place in [`adapters`](crate::adapters).
    pub index: usize,
    /// The name that its driver gives it.
    pub name: String,
    /// The graphics interface: `"vulkan"`, `"metal"`, `"dx12"`, `"gl"` or `"webgpu"`.
    pub api: &'static str,
    /// `"discrete"`, `"integrated"`, `"virtual"`, `"software"` or `"other"`.
    pub kind: &'static str,
    /// The driver's name and version.
    pub driver: String,
    /// Whether it is a program on the CPU that stands in for a GPU.
    pub software: bool,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the work that is done, from 0 to 1. It never falls.
    pub fraction: f32,
}

/// How far the GPU back end is from the CPU one, from [`verify`](crate::verify).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// The adapter that was checked.
    pub adapter: AdapterInfo,
    /// How many tiles both back ends cut the mesh into: as many as a run on this adapter does.
    pub tiles: usize,
    /// Each shader against its twin from the same inputs, as a relative difference, in the order that they first run.
    pub stages: Vec<Difference>,
    /// Whole runs against each other: the mean and 99th percentile of the angle between finished normals, in degrees.
    pub finished: Vec<Difference>,
}

impl Verification {
    /// Whether every difference is within its tolerance.
    pub fn passed(&self) -> bool {
        self.stages.iter().chain(&self.finished).all(Difference::passed)
    }
}

/// One measured difference between the back ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "large", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Difference {
    /// The kernel or the measure.
    pub name: &'static str,
    /// How far apart the back ends are.
    #[cfg_attr(feature = "large", serde(rename = "difference"))]
    pub value: f64,
    /// How far apart they may be.
    pub tolerance: f64,
}

impl Difference {
    /// Whether the difference is within its tolerance.
    pub fn passed(&self) -> bool {
        self.value <= self.tolerance
    }
}
