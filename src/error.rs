//! What can go wrong.

const GETTING_AN_ADAPTER: &str = if cfg!(all(target_arch = "wasm32", target_os = "unknown")) {
    "use a browser with WebGPU, on a page from https or localhost"
} else {
    "install your GPU's Vulkan driver, or Mesa's software one (Debian and Ubuntu: apt install mesa-vulkan-drivers)"
};

/// Why a mesh was not denoised.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting in [`Options`](crate::Options) is out of range.
    #[error("{name} must be {allowed}, not {value}")]
    InvalidOption {
        /// The field's name.
        name: &'static str,
        /// What it was set to.
        value: String,
        /// What it may be.
        allowed: String,
    },
    /// A flat array does not hold whole triples.
    #[error("{array} has {length} numbers, which is not a multiple of 3")]
    NotTriples {
        /// `"positions"` or `"triangles"`.
        array: &'static str,
        /// Its length.
        length: usize,
    },
    /// The mask, or a frame's positions, has another number of vertices than the mesh.
    #[error("{array} covers {found} vertices, but the mesh has {expected}")]
    VertexCountMismatch {
        /// `"mask"`, `"positions"` or `"output"`.
        array: &'static str,
        /// The vertices that it covers.
        found: usize,
        /// The mesh's vertices.
        expected: usize,
    },
    /// A triangle names a vertex that does not exist.
    #[error("triangle {triangle} uses vertex {index}, but there are only {vertices} vertices")]
    IndexOutOfRange {
        /// The first such triangle, counted from 0.
        triangle: usize,
        /// The index that it holds.
        index: u32,
        /// The mesh's vertices.
        vertices: usize,
    },
    /// There is no surface to denoise.
    #[error("the mesh has no triangles; a point cloud must be meshed first")]
    NoTriangles,
    /// The mesh passes a limit of this library, of the device or of the memory budget.
    #[error("the mesh needs {needed} {what}, but the limit is {limit}")]
    TooLarge {
        /// What is counted, such as `"bytes in one storage binding"`.
        what: &'static str,
        /// How many the mesh needs.
        needed: u64,
        /// How many there may be.
        limit: u64,
    },
    /// A GPU was asked for and there is none.
    #[error("no GPU adapter was found; {GETTING_AN_ADAPTER}, or use the CPU back end")]
    NoAdapter,
    /// No adapter has the index or the name that was asked for.
    #[error("no adapter matches \"{wanted}\"; the adapters are: {}", if available.is_empty() { "none".to_owned() } else { available.join("; ") })]
    UnknownAdapter {
        /// The index, or the part of a name.
        wanted: String,
        /// The adapters' names, in index order.
        available: Vec<String>,
    },
    /// One of the caller's buffers has the wrong size, layout or usage.
    #[error("the {buffer} buffer {problem}")]
    InvalidBuffer {
        /// `"input"`, `"output"` or `"normal"` on a GPU, and `"vertex"` in host memory.
        buffer: &'static str,
        /// What is wrong with it.
        problem: String,
    },
    /// The device could not allocate the solver's buffers.
    #[error("the GPU is out of memory")]
    OutOfDeviceMemory,
    /// The device was lost, refused the work or dropped some of it.
    #[error("the GPU failed: {0}")]
    Device(String),
    /// The progress callback asked to stop.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// Fails for the first `(what, needed, limit)` that needs more than its limit.
    pub(crate) fn first_excess<const N: usize>(demands: [(&'static str, u64, u64); N]) -> Result<(), Self> {
        match demands.into_iter().find(|(_, needed, limit)| needed > limit) {
            Some((what, needed, limit)) => Err(Self::TooLarge { what, needed, limit }),
            None => Ok(()),
        }
    }
}
