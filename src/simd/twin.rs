//! Turns a plain function into a kernel: the `kernel!` macro, and the choice of instruction set at run time.

use std::marker::PhantomData;
use std::ops::Deref;

use bytemuck::Pod;
use fearless_simd::{Level, Simd};

use super::at::At;
use super::indices::MAX_BYTES;
use super::view::View;
use crate::schedule::{Access, Argument, Buffer, CHUNK, Call, Contents, Domain, DomainType, Memory, Record};

/// Defines a kernel from its twin. The shader is the file of the same name in the `folder!()` of its stage, with
/// the stage's `PRELUDE` before it, and the files of `shaders/pieces/` that are named `with` it: functions on bindings
/// that several shaders have. The twin's parameters after `at` are its bindings 0, 1, 2 and so on.
/// [`Schedule`](crate::schedule::Schedule) gains a method of that name, which appends a step.
macro_rules! kernel {
    ($(with $($piece:ident),+;)? $(#[$meta:meta])* fn $name:ident<S: Simd>($at:ident: At<S, $domain:ty> $(, $binding:ident: $type:ty)* $(,)?) $body:block) => {
        const _: () = {
            use $crate::simd::twin::{Binding, Twin, align_stack, run_widest};
            use $crate::schedule::{Call, DomainType, Kernel, Schedule};

            #[inline(always)]
            #[allow(clippy::too_many_arguments, reason = "one for each of the shader's bindings")]
            #[allow(clippy::needless_range_loop, reason = "a twin indexes as its shader does")]
            fn $name<S: Simd>($at: At<S, $domain> $(, $binding: $type)*) $body

            struct ThisTwin;
            impl Twin for ThisTwin {
                #[inline(always)]
                unsafe fn run<S: Simd>(simd: S, call: &Call) {
                    align_stack();
                    let mut memory = call.memory.iter();
                    // SAFETY: the caller's promise.
                    unsafe {
                        $(let $binding = <$type>::view(*memory.next().expect("a binding is missing"), call);)*
                        for at in At::each(simd, call.sizes, call.elements.clone()) {
                            $($binding.prefetch(at);)*
                            $name(at $(, $binding)*);
                        }
                    }
                }
            }

            static KERNEL: Kernel = Kernel {
                name: stringify!($name),
                prelude: PRELUDE,
                shader: concat!(
                    $($(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/pieces/", stringify!($piece), ".wgsl")),)+)?
                    include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", folder!(), "/", stringify!($name), ".wgsl")),
                ),
                domain: <$domain>::DOMAIN,
                bindings: &[$(<$type>::ACCESS),*],
                twin: run_widest::<ThisTwin>,
            };

            impl Schedule {
                $(#[$meta])*
                #[allow(clippy::too_many_arguments, reason = "one for each of the shader's bindings")]
                pub(crate) fn $name(&mut self $(, $binding: <$type as Binding>::Argument)*) {
                    self.push(&KERNEL, vec![$(<$type>::argument($binding)),*]);
                }
            }
        };
    };
}
pub(crate) use kernel;

/// A twin's loop over a chunk.
pub(crate) trait Twin {
    /// # Safety
    /// `call` holds distinct buffers of the kernel's types and of the lengths that its sizes give, and its elements
    /// are whole bundles of the kernel's domain, which no other thread has: one chunk, if the kernel sums.
    unsafe fn run<S: Simd>(simd: S, call: &Call);
}

/// Runs a twin with the widest vectors that `level` has.
///
/// # Safety
/// As [`Twin::run`].
pub(crate) unsafe fn run_widest<T: Twin>(level: Level, call: &Call) {
    #[inline(always)]
    fn with<T: Twin, S: Simd>(simd: S, call: &Call) {
        simd.vectorize(
            #[inline(always)]
            // SAFETY: the promise of `run_widest`'s caller.
            || unsafe { T::run(simd, call) },
        );
    }
    // SSE4.2 would add a fourth copy of every twin for next to nothing.
    #[cfg(target_arch = "x86_64")]
    match (level.as_avx512(), level.as_avx2()) {
        (Some(simd), _) => with::<T, _>(simd, call),
        (None, Some(simd)) => with::<T, _>(simd, call),
        (None, None) => with::<T, _>(level.as_sse2().expect("x86-64 has SSE2"), call),
    }
    #[cfg(not(target_arch = "x86_64"))]
    fearless_simd::dispatch!(level, simd => with::<T, _>(simd, call));
}

/// Unless something on the stack needs it, the compiler spills registers to places that straddle two cache lines.
#[inline(always)]
pub(crate) fn align_stack() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code, reason = "only its place counts")] u8);
    std::hint::black_box(&mut Line(0));
}

/// A parameter of a twin.
pub(crate) trait Binding: Copy {
    /// What the schedule passes for it.
    type Argument;
    const ACCESS: Access;
    fn argument(argument: Self::Argument) -> Argument;
    /// # Safety
    /// As [`Twin::run`].
    unsafe fn view(memory: Memory, call: &Call) -> Self;
    #[inline(always)]
    fn prefetch<S: Simd, D: DomainType>(self, _: At<S, D>) {}
}

impl<L: Contents, const READ: bool, const WRITE: bool> Binding for View<L, READ, WRITE> {
    type Argument = Buffer<L>;
    const ACCESS: Access = match (READ, WRITE) {
        (true, true) => Access::InOut,
        (false, true) => Access::Out,
        _ => Access::In,
    };

    fn argument(buffer: Buffer<L>) -> Argument {
        Argument::Buffer(buffer.id)
    }

    #[inline(always)]
    unsafe fn view(Memory { words, len, largest }: Memory, call: &Call) -> Self {
        assert!(4 * len as u64 <= MAX_BYTES);
        if WRITE && matches!(L::SHAPE.domain, Domain::Chunks) {
            // SAFETY: this row of sums is this chunk's.
            unsafe { words.add(call.elements.start / CHUNK * L::SHAPE.words).write_bytes(0, L::SHAPE.words) };
        }
        View { words, len, largest, contents: PhantomData }
    }

    #[inline(always)]
    fn prefetch<S: Simd, D: DomainType>(self, at: At<S, D>) {
        self.prefetch_ahead(at);
    }
}

/// `var<uniform>`: up to 16 KiB that are part of the program, such as a layer's weights.
#[derive(Clone, Copy)]
pub(crate) struct Table<T: 'static>(&'static T);

impl<T> Deref for Table<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.0
    }
}

impl<T: Pod> Binding for Table<T> {
    type Argument = &'static T;
    const ACCESS: Access = Access::Uniform;

    fn argument(table: &'static T) -> Argument {
        // The least that any device binds as a uniform.
        const { assert!(size_of::<T>() <= 16 << 10) };
        Argument::Table(bytemuck::cast_slice(std::slice::from_ref(table)))
    }

    #[inline(always)]
    unsafe fn view(memory: Memory, _: &Call) -> Self {
        // SAFETY: these are the words that `argument` took from a `&'static T`.
        Table(unsafe { &*memory.words.cast::<T>() })
    }
}

/// `var<uniform>`: a record that an earlier step wrote if `RECORD`, else values that the schedule fixes.
#[derive(Clone, Copy)]
pub(crate) struct Value<T, const RECORD: bool>(T);

/// A record that an earlier step, or the host, wrote.
pub(crate) type Uniform<T> = Value<T, true>;
/// Up to 64 bytes that the schedule fixes.
pub(crate) type Constants<T> = Value<T, false>;

impl<T, const RECORD: bool> Deref for Value<T, RECORD> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Pod> Binding for Uniform<T> {
    type Argument = Buffer<Record<T>>;
    const ACCESS: Access = Access::Uniform;

    fn argument(buffer: Self::Argument) -> Argument {
        Argument::Buffer(buffer.id)
    }

    #[inline(always)]
    unsafe fn view(memory: Memory, _: &Call) -> Self {
        // SAFETY: the buffer holds a `T`.
        Value(unsafe { memory.words.cast::<T>().read_unaligned() })
    }
}

impl<T: Pod> Binding for Constants<T> {
    type Argument = T;
    const ACCESS: Access = Access::Uniform;

    fn argument(values: T) -> Argument {
        const { assert!(size_of::<T>() <= 64) };
        let mut words = [0; 16];
        bytemuck::bytes_of_mut(&mut words)[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(&values));
        Argument::Constants(words)
    }

    #[inline(always)]
    unsafe fn view(memory: Memory, _: &Call) -> Self {
        // SAFETY: `argument` put a `T` there.
        Value(unsafe { memory.words.cast::<T>().read_unaligned() })
    }
}
