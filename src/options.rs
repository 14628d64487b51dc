//! What the caller can ask for.

use crate::{Error, Region};

/// Where the solver runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "large", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if the mesh is large enough for it to finish first, else the CPU. Finishes on the CPU if the GPU
    /// fails.
    #[default]
    Auto,
    /// A GPU, or a software adapter if there is no other.
    Gpu,
    /// All cores, with the widest vector instructions that the processor has.
    Cpu,
}

impl Backend {
    /// `"auto"`, `"gpu"` or `"cpu"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Gpu => "gpu",
            Self::Cpu => "cpu",
        }
    }
}

/// The model that separates shape from noise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Method {
    /// The paper's two steps, weighted by a small trained network. It needs no tuning. Its results may improve from release to release.
    #[default]
    Auto,
    /// The semi-sparse model of Huang, Wang and Ruzhansky, as published.
    SemiSparse,
    /// Total variation of the normals: the semi-sparse model without its second-order term.
    Tv,
    /// Higher-order total variation: the second-order term alone, shrunk softly.
    Ho,
}

impl Method {
    /// `"auto"`, `"semi-sparse"`, `"tv"` or `"ho"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::SemiSparse => "semi-sparse",
            Self::Tv => "tv",
            Self::Ho => "ho",
        }
    }
}

/// What happens to vertices on an open border.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// They are denoised like any other.
    #[default]
    Free,
    /// They stay exactly where they are, as do those on a non-manifold edge.
    Fixed,
    /// The border is also smoothed along itself. It keeps its corners, and stays in a plane that it lies in.
    Smooth,
}

/// Settings for one run. The default measures the noise and needs no tuning.
///
/// A parameter left at `None` is chosen for the mesh. Those from `lambda` to `vertex_iterations` belong to the published
/// method, so giving one under [`Method::Auto`] selects [`Method::SemiSparse`]. They take lengths in mean edge lengths, so they do not
/// depend on the mesh's unit.
///
/// ```
/// let mut options = planish::Options::default();
/// options.strength = 1.5;
/// options.boundary = planish::Boundary::Fixed;
/// assert!(options.validate().is_ok());
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The model to solve.
    pub method: Method,
    /// Above 1 smooths more, and below 1 less. 0 changes nothing.
    pub strength: f32,
    /// The standard deviation of the noise in the mesh's own unit, in place of its measurement.
    pub noise: Option<f64>,
    /// The distance from one of the noise's crests to the next in the mesh's own unit, in place of its measurement.
    /// Bumps up to this wide go even where no noise is measured. Beyond 50 edges it has no further effect.
    pub noise_width: Option<f64>,
    /// Vertices move only in this direction, as a terrain's must.
    pub along: Option<[f64; 3]>,
    /// Vertices move only along rays through this point, so that a depth frame keeps its pixels.
    pub toward: Option<[f64; 3]>,
    /// λ, the weight of fidelity to the input's normals.
    pub lambda: Option<f32>,
    /// α, the weight of first differences of the normals.
    pub alpha: Option<f32>,
    /// β, the weight of second differences of the normals.
    pub beta: Option<f32>,
    /// ρ₁, the ADMM penalty on first differences.
    pub rho1: Option<f32>,
    /// ρ₂, the ADMM penalty on second differences.
    pub rho2: Option<f32>,
    /// σ_e, the first difference beyond which an edge counts as a crease.
    pub sigma_e: Option<f32>,
    /// σ_l, the second difference beyond which a line counts as a crease.
    pub sigma_l: Option<f32>,
    /// The most ADMM iterations.
    pub iterations: Option<u32>,
    /// Conjugate-gradient steps in each ADMM iteration.
    pub cg_steps: Option<u32>,
    /// ADMM stops once the mean squared change of a normal falls below this.
    pub tolerance: Option<f32>,
    /// Sweeps that fit the vertices to the filtered normals.
    pub vertex_iterations: Option<u32>,
    /// A weight from 0 to 1 for each vertex, which scales its displacement. At 0 the vertex stays exactly.
    /// Coincident vertices take the lowest of their weights.
    pub mask: Option<Vec<f32>>,
    /// If there are any, only what lies in one of them moves, and there as the mask allows.
    pub regions: Vec<Region>,
    /// Turns each weight `w` that the mask and the regions give into `1 - w`, which swaps inside and outside.
    pub invert_mask: bool,
    /// The width in the mesh's own unit over which moves fade toward lower weights, so that a rim leaves no cliff. No
    /// weight rises. By default it is six edges, and 0 takes the weights as they are.
    pub feather: Option<f64>,
    /// No face comes to cross another that it did not cross before, in the coordinates that are returned or written.
    pub avoid_crossings: bool,
    /// Each closed component keeps its volume within 0.1%.
    pub keep_volume: bool,
    /// No vertex moves farther than this, in the mesh's own unit.
    pub max_displacement: Option<f64>,
    /// Whether open borders may move.
    pub boundary: Boundary,
    /// The most bytes that the solver's working buffers may take. A mesh that needs more is solved in tiles.
    pub memory: Option<u64>,
    /// About the most faces in a tile, not counting its overlap with others.
    pub tile_faces: Option<usize>,
    /// Whether to return the filtered face normals too. Under [`Method::Auto`] they are those of the finished faces.
    pub keep_normals: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            strength: 1.0,
            noise: None,
            noise_width: None,
            along: None,
            toward: None,
            lambda: None,
            alpha: None,
            beta: None,
            rho1: None,
            rho2: None,
            sigma_e: None,
            sigma_l: None,
            iterations: None,
            cg_steps: None,
            tolerance: None,
            vertex_iterations: None,
            mask: None,
            regions: Vec::new(),
            invert_mask: false,
            feather: None,
            avoid_crossings: false,
            keep_volume: false,
            max_displacement: None,
            boundary: Boundary::Free,
            memory: None,
            tile_faces: None,
            keep_normals: false,
        }
    }
}

impl Options {
    /// Whether any parameter is given that only the published method has.
    pub(crate) fn sets_published_parameters(&self) -> bool {
        let weights =
            [self.lambda, self.alpha, self.beta, self.rho1, self.rho2, self.sigma_e, self.sigma_l, self.tolerance];
        weights.iter().any(Option::is_some) || self.iterations.or(self.cg_steps).or(self.vertex_iterations).is_some()
    }

    /// The first guarantee that is asked for. Each needs the whole mesh in host memory.
    pub(crate) fn guarantee(&self) -> Option<&'static str> {
        self.avoid_crossings.then_some("avoid_crossings").or(self.keep_volume.then_some("keep_volume"))
    }

    /// Checks every setting that can be checked without a mesh. Each run does this first.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] for the first setting that is out of range, negative or NaN.
    pub fn validate(&self) -> Result<(), Error> {
        // The bounds keep every product that the kernels form inside the range of f32.
        check("strength", Some(self.strength), 0.0, 1e3)?;
        for (name, weight) in [("alpha", self.alpha), ("beta", self.beta), ("tolerance", self.tolerance)] {
            check(name, weight, 0.0, 1e6)?;
        }
        for (name, divisor) in [
            ("lambda", self.lambda),
            ("rho1", self.rho1),
            ("rho2", self.rho2),
            ("sigma_e", self.sigma_e),
            ("sigma_l", self.sigma_l),
        ] {
            check(name, divisor, 1e-6, 1e6)?;
        }
        check("iterations", self.iterations, 0, 2000)?;
        check("cg_steps", self.cg_steps, 1, 200)?;
        check("vertex_iterations", self.vertex_iterations, 0, 10_000)?;
        at_least("max_displacement", self.max_displacement, 0.0)?;
        for (name, length) in [("noise", self.noise), ("noise_width", self.noise_width), ("feather", self.feather)] {
            if let Some(length) = length.filter(|length| !(0.0..f64::INFINITY).contains(length)) {
                return Err(invalid(name, length, "a finite length of at least 0"));
            }
        }
        let spelled = |[x, y, z]: [f64; 3]| format!("{x},{y},{z}");
        let finite = |vector: &[f64; 3]| vector.iter().all(|x| x.is_finite());
        match (self.along, self.toward) {
            (Some(along), _) if !finite(&along) || along == [0.0; 3] => {
                return Err(invalid("along", spelled(along), "three finite numbers that are not all 0"));
            }
            (_, Some(toward)) if !finite(&toward) => {
                return Err(invalid("toward", spelled(toward), "three finite numbers"));
            }
            (Some(_), Some(toward)) => return Err(invalid("toward", spelled(toward), "left out if `along` is given")),
            _ => {}
        }
        if let Some(region) = self.regions.iter().find(|region| !region.is_valid()) {
            return Err(invalid(
                "regions",
                region,
                "a box of numbers, or a sphere with a finite centre and a radius above 0",
            ));
        }
        at_least("memory", self.memory, 1 << 20)?;
        at_least("tile_faces", self.tile_faces, 100)?;
        match self.mask.iter().flatten().enumerate().find(|(_, weight)| !(0.0..=1.0).contains(*weight)) {
            Some((vertex, weight)) => Err(invalid("mask", format!("{weight} at vertex {vertex}"), "from 0 to 1")),
            None => Ok(()),
        }
    }
}

fn check<T: PartialOrd + ToString>(name: &'static str, value: Option<T>, low: T, high: T) -> Result<(), Error> {
    match value {
        Some(value) if value >= low && value <= high => Ok(()),
        Some(value) => Err(invalid(name, value, &format!("from {} to {}", low.to_string(), high.to_string()))),
        None => Ok(()),
    }
}

fn at_least<T: PartialOrd + ToString>(name: &'static str, value: Option<T>, low: T) -> Result<(), Error> {
    match value {
        Some(value) if value >= low => Ok(()),
        Some(value) => Err(invalid(name, value, &format!("at least {}", low.to_string()))),
        None => Ok(()),
    }
}

pub(crate) fn invalid(name: &'static str, value: impl ToString, allowed: &str) -> Error {
    Error::InvalidOption { name, value: value.to_string(), allowed: allowed.to_owned() }
}
