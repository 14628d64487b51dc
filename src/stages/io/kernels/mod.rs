//! The CPU twin of each shader in `shaders/io/`, under the same name. A line here adds a kernel.

macro_rules! folder {
    () => {
        "io"
    };
}

pub(crate) mod count_submission;
mod gather_positions;
mod leave_out_jumps;
pub(crate) mod limit_displacement;
mod read_vertices;
mod rescale_positions;
mod write_normals;
mod write_vertices;

use crate::stages::common::*;

const PRELUDE: &[&str] = &[COMMON];
