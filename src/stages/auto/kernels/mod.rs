//! The CPU twin of each shader in `shaders/auto/`, under the same name. A line here adds a kernel.

macro_rules! folder {
    () => {
        "auto"
    };
}

pub(crate) mod advance_vertices;
mod blend_normals;
mod blend_positions;
mod blur_normals;
mod choose_sharpness;
mod clear_mark;
mod face_noise;
pub(crate) mod filter_heights;
mod find_cliffs;
mod find_folds;
mod fit_normals;
mod fit_residual;
mod link_heights;
mod lower_spikes;
mod mark_white_noise;
pub(crate) mod measure_curvature;
mod measure_heights;
mod place_planes;
mod predict_turns;
mod relax_normals;
mod select_vertices;
mod shared;
pub(crate) mod shrink_bands;
pub(crate) mod shrink_creases;
mod spread_curvature;
mod square_bands;
mod start_creases;
mod start_filter;
pub(crate) mod start_fit;
mod start_planes;
mod start_vertices;
mod undo_folds;
mod walk_plateaus;
mod weigh_detail;
pub(crate) mod weigh_fit;
mod weigh_misfit;

pub(crate) use shared::*;

use crate::stages::common::*;
use crate::stages::semi_sparse::kernels::{self as semi_sparse, Rule};
use crate::stages::survey::kernels::{self as survey, *};

pub(crate) const SHARED: &str = include_str!("../../../../shaders/auto/shared.wgsl");
const PRELUDE: &[&str] = &[COMMON, survey::SHARED, semi_sparse::SHARED, SHARED];
