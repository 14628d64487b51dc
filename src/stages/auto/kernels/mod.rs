//! The CPU twin of each shader in `shaders/auto/`, under the same name. A line here adds a kernel.

macro_rules! folder {
    () => {
        "auto"
    };
}

mod apply_gate;
mod blend_normals;
mod decide;
mod filter_normals;
mod find_fins;
mod find_folds;
pub(crate) mod fit_vertices;
mod integrate_heights;
mod layer;
mod link_rims;
pub(crate) mod listen;
mod measure_fans;
mod measure_heights;
mod mix_bands;
pub(crate) mod perceive;
mod shared;
mod start_sides;
pub(crate) mod start_state;
mod tell;
mod undo_folds;
mod weigh_faces;
pub(crate) mod weigh_sides;

use bytemuck::{Pod, Zeroable};
pub(crate) use layer::{Channels, Layer};
pub(crate) use shared::*;

use crate::stages::common::*;

const PRELUDE: &[&str] = &[COMMON, include_str!("../../../../shaders/auto/shared.wgsl")];
