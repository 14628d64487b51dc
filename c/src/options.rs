//! Settings for one run.

use std::ffi::c_void;
use std::ptr;

use planish::{Boundary, Method, Options};

use crate::buffers::elements;
use crate::growing::{self, Growing};
use crate::status::{Failure, Outcome, PLANISH_INVALID_OPTION, guard, invalid, planish_status};

/// The model that separates shape from noise.
pub type planish_method = u32;
/// The paper's two steps, weighted by a small trained network. It needs no tuning.
pub const PLANISH_METHOD_AUTO: planish_method = 0;
/// The semi-sparse model, as published.
pub const PLANISH_METHOD_SEMI_SPARSE: planish_method = 1;
/// Total variation of the normals.
pub const PLANISH_METHOD_TV: planish_method = 2;
/// Higher-order total variation.
pub const PLANISH_METHOD_HO: planish_method = 3;
pub(crate) const METHODS: [Method; 4] = [Method::Auto, Method::SemiSparse, Method::Tv, Method::Ho];

/// What happens to vertices on an open border.
pub type planish_boundary = u32;
/// They are denoised like any other.
pub const PLANISH_BOUNDARY_FREE: planish_boundary = 0;
/// They stay exactly where they are.
pub const PLANISH_BOUNDARY_FIXED: planish_boundary = 1;
/// The border is also smoothed along itself.
pub const PLANISH_BOUNDARY_SMOOTH: planish_boundary = 2;

/// No face comes to cross another that it did not cross before.
pub const PLANISH_AVOID_CROSSINGS: u64 = 1;
/// Each closed component keeps its volume within 0.1%.
pub const PLANISH_KEEP_VOLUME: u64 = 2;

/// A number that is left to planish.
pub const PLANISH_UNSET: i32 = -1;

/// Is told the share of the work that is done, from 0 to 1, and returns 0 to cancel. It is called on the thread that
/// called planish, and must return: it may neither throw nor jump.
pub type planish_progress = Option<unsafe extern "C" fn(user_data: *mut c_void, fraction: f32) -> i32>;

/// Settings for one run. Begin with planish_options_init. Lengths are in the mesh's own unit.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct planish_options {
    /// The struct's own size, as the caller was compiled.
    pub size: usize,
    /// Or null.
    pub progress: planish_progress,
    /// What `progress` is given.
    pub user_data: *mut c_void,
    /// A weight from 0 to 1 for each vertex, which scales its move; or null.
    pub mask: *const f32,
    /// The weights in `mask`.
    pub mask_count: usize,
    /// The x, y and z of the one direction that vertices may move in; or null.
    pub along: *const f64,
    /// The x, y and z of a point, such as a camera, on whose rays they stay; or null.
    pub toward: *const f64,
    /// About the most faces in a tile, or 0.
    pub tile_faces: usize,
    /// The most bytes for the solver's working buffers, or 0.
    pub memory: u64,
    /// The noise's standard deviation, or PLANISH_UNSET to measure it.
    pub noise: f64,
    /// The distance from one of its crests to the next, or PLANISH_UNSET.
    pub noise_width: f64,
    /// No vertex moves farther, unless this is PLANISH_UNSET.
    pub max_displacement: f64,
    /// Above 1 smooths more, and below 1 less.
    pub strength: f32,
    /// One of PLANISH_METHOD_*.
    pub method: planish_method,
    /// One of PLANISH_BOUNDARY_*.
    pub boundary: planish_boundary,
    /// This and the rest are the paper's parameters, or PLANISH_UNSET. Giving one under PLANISH_METHOD_AUTO selects the
    /// published method.
    pub lambda: f32,
    pub alpha: f32,
    pub beta: f32,
    pub rho1: f32,
    pub rho2: f32,
    pub sigma_e: f32,
    pub sigma_l: f32,
    pub tolerance: f32,
    pub iterations: i32,
    pub cg_steps: i32,
    pub vertex_iterations: i32,
    /// The width over which moves fade toward the mask's lower weights, 0 for none, or PLANISH_UNSET for six edges.
    pub feather: f64,
    /// PLANISH_AVOID_CROSSINGS, PLANISH_KEEP_VOLUME, both or 0.
    pub guarantees: u64,
}

// SAFETY: its fields are numbers and pointers that may be null.
unsafe impl Growing for planish_options {
    const NAME: &str = "options";
    const LEAST: usize = std::mem::offset_of!(Self, vertex_iterations) + 4;
}

const UNSET: f32 = PLANISH_UNSET as f32;
const DEFAULTS: planish_options = planish_options {
    size: size_of::<planish_options>(),
    progress: None,
    user_data: ptr::null_mut(),
    mask: ptr::null(),
    mask_count: 0,
    along: ptr::null(),
    toward: ptr::null(),
    tile_faces: 0,
    memory: 0,
    noise: UNSET as f64,
    noise_width: UNSET as f64,
    max_displacement: UNSET as f64,
    strength: 1.0,
    method: PLANISH_METHOD_AUTO,
    boundary: PLANISH_BOUNDARY_FREE,
    lambda: UNSET,
    alpha: UNSET,
    beta: UNSET,
    rho1: UNSET,
    rho2: UNSET,
    sigma_e: UNSET,
    sigma_l: UNSET,
    tolerance: UNSET,
    iterations: PLANISH_UNSET,
    cg_steps: PLANISH_UNSET,
    vertex_iterations: PLANISH_UNSET,
    feather: UNSET as f64,
    guarantees: 0,
};

/// Gives `options` the defaults, which need no tuning. `size` is `sizeof(planish_options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn planish_options_init(options: *mut planish_options, size: usize) -> planish_status {
    guard(|| {
        if options.is_null() {
            return Err(invalid("`options` is null"));
        }
        // SAFETY: the caller's promise.
        unsafe { growing::write(options, growing::at_least::<planish_options>(size)?, &DEFAULTS) };
        Ok(String::new())
    })
}

impl planish_options {
    /// The caller's struct, or for null the defaults, and the same for the library.
    ///
    /// # Safety
    /// The struct and its pointers are as their comments say.
    pub(crate) unsafe fn read(theirs: *const Self) -> Outcome<(Self, Options)> {
        // SAFETY: the caller's promise.
        let given = if theirs.is_null() { DEFAULTS } else { unsafe { growing::read(theirs, DEFAULTS) }? };
        let unknown = |name: &str, value: i64| Failure(PLANISH_INVALID_OPTION, format!("{name} cannot be {value}"));
        let length = |value: f64| (value != f64::from(UNSET)).then_some(value);
        let number = |value: f32| (value != UNSET).then_some(value);
        let count = |name: &str, value: i32| {
            (value != PLANISH_UNSET).then(|| u32::try_from(value).map_err(|_| unknown(name, value.into()))).transpose()
        };
        // SAFETY: as above.
        let triple =
            |first: *const f64| (!first.is_null()).then(|| unsafe { first.cast::<[f64; 3]>().read_unaligned() });

        let mut options = Options::default();
        options.method = match given.method {
            PLANISH_METHOD_AUTO => Method::Auto,
            PLANISH_METHOD_SEMI_SPARSE => Method::SemiSparse,
            PLANISH_METHOD_TV => Method::Tv,
            PLANISH_METHOD_HO => Method::Ho,
            other => return Err(unknown("method", other.into())),
        };
        options.boundary = match given.boundary {
            PLANISH_BOUNDARY_FREE => Boundary::Free,
            PLANISH_BOUNDARY_FIXED => Boundary::Fixed,
            PLANISH_BOUNDARY_SMOOTH => Boundary::Smooth,
            other => return Err(unknown("boundary", other.into())),
        };
        if !given.mask.is_null() || given.mask_count > 0 {
            // SAFETY: as above.
            options.mask = Some(unsafe { elements("mask", given.mask.cast(), given.mask_count) }?.into_owned());
        }
        (options.strength, options.along, options.toward) = (given.strength, triple(given.along), triple(given.toward));
        [options.noise, options.noise_width, options.max_displacement, options.feather] =
            [given.noise, given.noise_width, given.max_displacement, given.feather].map(length);
        if given.guarantees > PLANISH_AVOID_CROSSINGS | PLANISH_KEEP_VOLUME {
            return Err(unknown("guarantees", given.guarantees as i64));
        }
        [options.avoid_crossings, options.keep_volume] =
            [PLANISH_AVOID_CROSSINGS, PLANISH_KEEP_VOLUME].map(|bit| given.guarantees & bit != 0);
        options.tile_faces = Some(given.tile_faces).filter(|&faces| faces > 0);
        options.memory = Some(given.memory).filter(|&bytes| bytes > 0);
        [options.lambda, options.alpha, options.beta, options.tolerance] =
            [given.lambda, given.alpha, given.beta, given.tolerance].map(number);
        [options.rho1, options.rho2, options.sigma_e, options.sigma_l] =
            [given.rho1, given.rho2, given.sigma_e, given.sigma_l].map(number);
        options.iterations = count("iterations", given.iterations)?;
        options.cg_steps = count("cg_steps", given.cg_steps)?;
        options.vertex_iterations = count("vertex_iterations", given.vertex_iterations)?;
        options.validate()?;
        Ok((given, options))
    }
}
