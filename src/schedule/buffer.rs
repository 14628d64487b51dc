//! The types of buffers. `shaders/common.wgsl` mirrors the constants and the layouts.

use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable};

/// Fields of scalars are stored in bundles of this many elements, column after column, so that neighbouring lanes and invocations
/// touch neighbouring words.
pub(crate) const BUNDLE: usize = 16;
/// Sums are first taken over this many faces: one task on the CPU, one workgroup on the GPU.
pub(crate) const CHUNK: usize = 1024;

/// Where a column of an element is in a field of scalars.
#[inline(always)]
pub(crate) const fn cell(element: usize, column: usize, columns: usize) -> usize {
    (element / BUNDLE * columns + column) * BUNDLE + element % BUNDLE
}

/// The elements of each domain in a patch, padded to whole bundles with at least one that is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Sizes {
    pub faces: u32,
    pub vertices: u32,
    pub links: u32,
    pub sources: u32,
    /// The first faces are the tile's own; the rest are its halo.
    pub owned_faces: u32,
}

impl Sizes {
    pub fn new(faces: usize, vertices: usize, links: usize) -> Self {
        let vertices = Self::padded(vertices);
        Self { faces: Self::padded(faces), vertices, links: Self::padded(links), sources: vertices, owned_faces: 0 }
    }

    pub fn padded(count: usize) -> u32 {
        (count as u64 + 1).next_multiple_of(BUNDLE as u64).min((1 << 32) - BUNDLE as u64) as u32
    }

    /// An eighth larger.
    pub fn grown(self) -> Self {
        bytemuck::cast(
            bytemuck::cast::<_, [u32; 5]>(self).map(|count| Self::padded(count as usize + count as usize / 8)),
        )
    }

    /// Sizes that hold either.
    pub fn max(self, other: Self) -> Self {
        let [a, b]: [[u32; 5]; 2] = bytemuck::cast([self, other]);
        bytemuck::cast(std::array::from_fn::<_, 5, _>(|i| a[i].max(b[i])))
    }
}

impl Default for Sizes {
    fn default() -> Self {
        Self::new(0, 0, 0)
    }
}

/// What a buffer has one element for, or a kernel one invocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Faces,
    Vertices,
    Links,
    Sources,
    Rows,
    Chunks,
    One,
}

impl Domain {
    pub fn count(self, sizes: Sizes) -> usize {
        match self {
            Self::Faces => sizes.faces as usize,
            Self::Vertices => sizes.vertices as usize,
            Self::Links => sizes.links as usize,
            Self::Sources => sizes.sources as usize,
            Self::Rows => sizes.vertices as usize / BUNDLE + 1,
            Self::Chunks => (sizes.faces as usize).div_ceil(CHUNK),
            Self::One => 1,
        }
    }
}

/// A domain, as a type.
pub(crate) trait DomainType: Copy {
    const DOMAIN: Domain;
}

macro_rules! domain_types {
    ($($(#[$meta:meta])* $name:ident,)+) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy)]
        pub(crate) struct $name;
        impl DomainType for $name {
            const DOMAIN: Domain = Domain::$name;
        }
    )+};
}
domain_types! {
    /// The patch's faces.
    Faces,
    /// The patch's vertices: welded and reordered.
    Vertices,
    /// The entries of the vertices' rows: one for each face at each vertex.
    Links,
    /// The caller's vertices.
    Sources,
    /// A single invocation, or on the GPU a single workgroup.
    One,
}

/// The size and the kind of a buffer's contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub domain: Domain,
    /// 32-bit words for each element.
    pub words: usize,
    /// Whether the words are indices rather than floats.
    pub indices: bool,
    /// Whether the words are laid out by [`cell`], or else element after element.
    pub bundled: bool,
}

impl Shape {
    /// Which of its element's words a word of the buffer is.
    pub fn column(self, word: usize) -> usize {
        (if self.bundled { word / BUNDLE } else { word }) % self.words
    }

    /// The buffer's length in words.
    pub fn len(self, sizes: Sizes) -> usize {
        self.domain.count(sizes) * self.words
    }

    pub fn bytes(self, sizes: Sizes) -> u64 {
        4 * self.len(sizes) as u64
    }
}

/// What a buffer can hold.
pub(crate) trait Contents {
    const SHAPE: Shape;
}

/// Contents of which a schedule may have any number of buffers: all but [`Rows`].
pub(crate) trait Repeatable: Contents {}
impl<D: DomainType, T: Element, const N: usize> Repeatable for Field<D, T, N> {}
impl<const N: usize> Repeatable for Sums<N> {}
impl<T: Pod> Repeatable for Record<T> {}
impl Repeatable for Strided {}

/// `vec4f`.
pub(crate) type Float4 = [f32; 4];

/// What a field can hold.
pub(crate) trait Element: Pod {
    const INDEX: bool = false;
    /// Whether an element's columns follow each other, so that one gather finds them in one cache line.
    const SIDE_BY_SIDE: bool = false;
}
impl Element for f32 {}
impl Element for Float4 {
    const SIDE_BY_SIDE: bool = true;
}
impl Element for u32 {
    const INDEX: bool = true;
}

/// `N` columns of `T` for each element of `D`, laid out by [`cell`] or side by side.
pub(crate) struct Field<D, T, const N: usize>(PhantomData<(D, T)>);
pub(crate) type PerFace<T, const N: usize = 1> = Field<Faces, T, N>;
/// A value for each side or corner of each face. Side `j` is opposite corner `j`.
pub(crate) type PerSide<T> = Field<Faces, T, 3>;
pub(crate) type PerVertex<T, const N: usize = 1> = Field<Vertices, T, N>;
pub(crate) type PerLink<T> = Field<Links, T, 1>;
pub(crate) type PerSource<T> = Field<Sources, T, 1>;

impl<D: DomainType, T: Element, const N: usize> Contents for Field<D, T, N> {
    const SHAPE: Shape =
        Shape { domain: D::DOMAIN, words: N * size_of::<T>() / 4, indices: T::INDEX, bundled: !T::SIDE_BY_SIDE };
}

/// The offsets of a CSR matrix from vertices to links, in which each bundle of vertices has its rows interleaved and
/// padded to the longest. They share out the links among threads, so two different ones could give a link to two threads.
pub(crate) struct Rows;
impl Contents for Rows {
    const SHAPE: Shape = Shape { domain: Domain::Rows, words: 1, indices: true, bundled: false };
}

/// `N` sums for each chunk of faces.
pub(crate) struct Sums<const N: usize>;
impl<const N: usize> Contents for Sums<N> {
    const SHAPE: Shape = Shape { domain: Domain::Chunks, words: N, indices: false, bundled: false };
}

/// One struct. Kernels write only structs of floats.
pub(crate) struct Record<T>(PhantomData<T>);
impl<T: Pod> Contents for Record<T> {
    const SHAPE: Shape = Shape { domain: Domain::One, words: size_of::<T>() / 4, indices: false, bundled: false };
}

/// Three floats for each of the caller's vertices, where a `Placement` says.
pub(crate) struct Strided;
impl Contents for Strided {
    const SHAPE: Shape = Shape { domain: Domain::Sources, words: 3, indices: false, bundled: false };
}

/// Where the vertices are in one of the caller's buffers, in 32-bit words.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Placement {
    pub offset: u32,
    pub stride: u32,
    pub count: u32,
}

/// A buffer's place in its schedule.
pub(crate) type BufferId = usize;

/// A buffer of a schedule, which holds `L`.
pub(crate) struct Buffer<L> {
    pub id: BufferId,
    pub(super) contents: PhantomData<fn() -> L>,
}

impl<L> Clone for Buffer<L> {
    fn clone(&self) -> Self {
        *self
    }
}
impl<L> Copy for Buffer<L> {}
