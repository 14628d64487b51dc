//! A kernel, as both back ends see it.

use std::ops::Range;

use super::{Domain, Sizes};

/// A shader and its twin. The `kernel!` macro makes these.
pub(crate) struct Kernel {
    pub name: &'static str,
    /// The WGSL that its stage shares, which goes before the shader.
    pub prelude: &'static [&'static str],
    pub shader: &'static str,
    pub domain: Domain,
    pub bindings: &'static [Access],
    pub twin: unsafe fn(fearless_simd::Level, &Call),
}

impl Kernel {
    /// The whole WGSL module.
    pub fn source(&self) -> String {
        self.prelude.concat() + self.shader
    }
}

/// How a kernel uses a binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Uniform,
    In,
    Out,
    InOut,
}

impl Access {
    pub fn writes(self) -> bool {
        matches!(self, Self::Out | Self::InOut)
    }
}

/// Where a binding's words are.
#[derive(Clone, Copy)]
pub(crate) struct Memory {
    pub words: *mut u32,
    pub len: usize,
    /// No word is above this during the step, which spares a gather from checking each index.
    pub largest: u32,
}

// SAFETY: threads reach the words only through views, which keep them apart.
unsafe impl Sync for Memory {}

/// A chunk of one step, or a part of one.
pub(crate) struct Call<'a> {
    pub memory: &'a [Memory],
    pub sizes: Sizes,
    pub elements: Range<usize>,
}
