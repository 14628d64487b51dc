//! Meshes as renderers hold them: positions inside interleaved vertices, and indices of 16 or 32 bits.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::ControlFlow;

use bytemuck::{Pod, bytes_of, pod_read_unaligned};

use crate::{Coordinate, Denoiser, Error, Options, Progress, Report, Topology, pages};

/// Positions of type `T` among the bytes `B` of a vertex buffer, which need not be aligned.
#[derive(Clone, Copy, Debug)]
pub struct Strided<T, B> {
    bytes: B,
    offset: usize,
    stride: usize,
    count: usize,
    coordinate: PhantomData<T>,
}

impl<T: Coordinate + Pod, B: AsRef<[u8]>> Strided<T, B> {
    /// `count` vertices, whose x, y and z begin at byte `offset` and then every `stride` bytes.
    ///
    /// # Errors
    /// [`Error::InvalidBuffer`] if the positions overlap, or the last is not within `bytes`.
    pub fn new(bytes: B, offset: usize, stride: usize, count: usize) -> Result<Self, Error> {
        let (size, len) = (size_of::<[T; 3]>(), bytes.as_ref().len());
        let needed =
            count.checked_sub(1).map_or(0, |last| last as u128 * stride as u128 + size as u128) + offset as u128;
        let problem = if stride < size {
            format!("has a stride of {stride} bytes, and a position takes {size}")
        } else if needed > len as u128 {
            format!("has {len} bytes, and {count} vertices need {needed}")
        } else {
            return Ok(Self { bytes, offset, stride, count, coordinate: PhantomData });
        };
        Err(Error::InvalidBuffer { buffer: "vertex", problem })
    }

    /// x, y and z of each vertex.
    pub fn to_vec(&self) -> Vec<T> {
        let vertices = self.bytes.as_ref()[self.offset..].chunks(self.stride).take(self.count);
        let mut points = pages::with_capacity::<[T; 3]>(self.count);
        points.extend(vertices.map(|vertex| pod_read_unaligned::<[T; 3]>(&vertex[..size_of::<[T; 3]>()])));
        points.into_flattened()
    }
}

impl<T: Coordinate + Pod, B: AsMut<[u8]>> Strided<T, B> {
    /// Stores x, y and z of each vertex, and touches no other byte.
    ///
    /// # Errors
    /// If `positions` has another number of vertices.
    pub fn copy_from(&mut self, positions: &[T]) -> Result<(), Error> {
        let points = crate::coordinate::triples("positions", positions)?;
        self.check_count(points.len())?;
        for (vertex, point) in self.bytes.as_mut()[self.offset..].chunks_mut(self.stride).zip(points) {
            vertex[..size_of::<[T; 3]>()].copy_from_slice(bytes_of(point));
        }
        Ok(())
    }

    fn check_count(&self, expected: usize) -> Result<(), Error> {
        let mismatch = Error::VertexCountMismatch { array: "output", found: self.count, expected };
        if self.count == expected { Ok(()) } else { Err(mismatch) }
    }
}

/// A mesh's triangles: three indices for each, or a prepared topology.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Faces<'a> {
    /// Indices of 16 bits.
    U16(&'a [u16]),
    /// Indices of 32 bits.
    U32(&'a [u32]),
    /// For one frame of many.
    Prepared(&'a Topology),
}

impl Denoiser {
    /// Denoises the positions in a vertex buffer, and touches no other byte. A run that fails changes none.
    ///
    /// ```
    /// use planish::{Backend, Denoiser, Faces, Options, Strided};
    /// use std::ops::ControlFlow::Continue;
    ///
    /// // A position and two texture coordinates each.
    /// let mut vertices = [[0.0f32, 0.0, 0.0, 0.0, 0.0], [1.0, 0.0, 0.0, 1.0, 0.0], [0.0, 1.0, 0.0, 0.0, 1.0]];
    /// let mut positions = Strided::<f32, _>::new(bytemuck::cast_slice_mut(&mut vertices), 0, 20, 3)?;
    /// let denoiser = Denoiser::new(Backend::Cpu, None)?;
    /// let report = denoiser.denoise_in_place(&mut positions, Faces::U16(&[0, 1, 2]), &Options::default(), |_| Continue(()))?;
    /// assert_eq!(report.findings.boundary_edges, 3);
    /// # Ok::<(), planish::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`denoise_with_progress`](Self::denoise_with_progress) and [`denoise_frame`](Self::denoise_frame).
    pub fn denoise_in_place<T: Coordinate + Pod>(
        &self,
        positions: &mut Strided<T, impl AsRef<[u8]> + AsMut<[u8]>>,
        faces: Faces,
        options: &Options,
        progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Report, Error> {
        self.denoise_packed(&positions.to_vec(), faces, positions, options, progress)
    }

    /// As [`denoise_in_place`](Self::denoise_in_place), from one buffer to another.
    ///
    /// # Errors
    /// As that, or if the buffers have different numbers of vertices.
    pub fn denoise_into<T: Coordinate + Pod>(
        &self,
        input: &Strided<T, impl AsRef<[u8]>>,
        faces: Faces,
        output: &mut Strided<T, impl AsMut<[u8]>>,
        options: &Options,
        progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Report, Error> {
        output.check_count(input.count)?;
        self.denoise_packed(&input.to_vec(), faces, output, options, progress)
    }

    fn denoise_packed<T: Coordinate + Pod>(
        &self,
        positions: &[T],
        faces: Faces,
        output: &mut Strided<T, impl AsMut<[u8]>>,
        options: &Options,
        progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Report, Error> {
        let triangles: Cow<[u32]> = match faces {
            Faces::U16(indices) => indices.iter().map(|&index| u32::from(index)).collect(),
            Faces::U32(indices) => indices.into(),
            Faces::Prepared(_) => Cow::default(),
        };
        let denoised = match faces {
            Faces::Prepared(topology) => self.denoise_frame(topology, positions, options, progress),
            _ => self.denoise_with_progress(positions, &triangles, options, progress),
        }?;
        output.copy_from(&denoised.positions).map(|()| denoised.report)
    }
}
