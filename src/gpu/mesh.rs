//! A topology and its working memory on a device.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bytemuck::{cast_slice, pod_read_unaligned};
use wgpu::BufferUsages as Usage;

use super::pipelines::Compiled;
use super::transfer::CountedDevice;
use super::{Attribute, Pass, Pipelines};
use crate::cpu::Machine;
use crate::options::invalid;
use crate::platform::block_on;
use crate::schedule::{Access, Argument, BufferId, Domain, Phase, Sizes};
use crate::stages::{Budget, Guide, Measures, Program, Receipt};
use crate::topology::Tiling;
use crate::{Backend, Boundary, Error, Findings, GpuCounts, Options, Report, Seconds, Topology, mask};

/// Invocations in the largest workgroup: `GROUP` in `shaders/common.wgsl`.
pub(super) const GROUP: usize = 256;
/// Workgroups in one row of a dispatch: `FOLD` there.
pub(super) const FOLD: u32 = 8;

/// A topology on the device, with its options and all its working memory. See the [module](super) for an example.
///
/// Its passes share that memory, so one must be submitted to its end before the next begins.
#[derive(Clone)]
pub struct Mesh(pub(super) Arc<Resources>);

pub(super) struct Resources {
    pub counted: CountedDevice,
    pub program: Arc<Program>,
    pub capacity: Sizes,
    /// The caller's vertices.
    pub vertex_count: usize,
    pub findings: Findings,
    /// A buffer for each of the schedule's slots, except those that a pass supplies.
    pub slots: Vec<Option<wgpu::Buffer>>,
    pub sizes: wgpu::Buffer,
    pub constants: wgpu::Buffer,
    pub constant_spans: HashMap<Argument, Range<u64>>,
    pub compiled: HashMap<&'static str, Compiled>,
    /// What the receipt should show, once all that was recorded has run.
    pub recorded: AtomicU32,
}

impl Budget {
    /// What a device can bind and dispatch, with no bound on its memory.
    pub(crate) fn of(device: &wgpu::Device) -> Self {
        let limits = device.limits();
        let binding_bytes = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        let elements = u64::from(limits.max_compute_workgroups_per_dimension) * u64::from(FOLD) * GROUP as u64;
        Self { binding_bytes: binding_bytes & !15, elements, ..Self::CPU }
    }
}

impl Mesh {
    pub(super) async fn prepare(pipelines: &Pipelines, topology: &Topology, options: &Options) -> Result<Self, Error> {
        options.validate()?;
        refuse_host_work(options)?;
        let mask = mask::weights(topology, options, &|_| unreachable!("what needs positions has been refused"))?;
        let program = Arc::new(Program::new(&Options { keep_normals: false, ..options.clone() }, 1.0, true));
        let limits = Budget { total_bytes: options.memory.unwrap_or(u64::MAX), ..Budget::of(&pipelines.device) };
        // Refuse a mesh that is far too large before building its adjacency.
        limits.check(&program, Sizes::new(topology.faces.all.len(), topology.source_of.len(), 0))?;
        let patch = topology.patch(Tiling::WHOLE, 0);
        let sizes = Sizes { sources: Sizes::padded(topology.vertex_count()), ..patch.sizes };
        limits.check(&program, sizes)?;
        let mut findings = topology.findings;
        findings.add_patch(patch.findings);
        check_stage_limits(&pipelines.device, &program)?;
        let compiled = pipelines.compile(&program).await?;
        let create = || {
            let mesh = Self::allocate(
                CountedDevice::new(pipelines),
                program.clone(),
                compiled,
                sizes,
                topology.vertex_count(),
                findings,
            );
            mesh.resize(sizes);
            let ties = program.ties(sizes, &topology.source_of, &topology.vertex_of);
            let uploads = program.uploads(&patch, mask.as_deref(), Guide::new(options, [0.0; 3], 1.0));
            for (id, words) in ties.into_iter().chain(uploads) {
                mesh.0.counted.write(mesh.buffer(id), 0, &words);
            }
            mesh
        };
        pipelines.guarded(create).await
    }

    /// Makes room for patches of up to `capacity`.
    pub(super) fn allocate(
        counted: CountedDevice,
        program: Arc<Program>,
        compiled: HashMap<&'static str, Compiled>,
        capacity: Sizes,
        vertex_count: usize,
        findings: Findings,
    ) -> Self {
        let schedule = &program.schedule;
        let ports = program.ports.iter().flat_map(|port| [port.placement.id, port.words.id]);
        let supplied: Vec<usize> = ports.map(|id| schedule.slot(id)).collect();
        let records = schedule.buffer_ids().filter(|&id| schedule.shape(id).domain == Domain::One);
        let records: Vec<usize> = records.map(|id| schedule.slot(id)).collect();
        let slots = (schedule.slots().iter().enumerate())
            .map(|(number, slot)| {
                let uniform = if records.contains(&number) { Usage::UNIFORM } else { Usage::empty() };
                let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST | uniform;
                (!supplied.contains(&number)).then(|| counted.buffer("planish", slot.bytes(capacity), usage))
            })
            .collect();

        let alignment = counted.pipelines.device.limits().min_uniform_buffer_offset_alignment as usize / 4;
        let (mut words, mut constant_spans) = (Vec::new(), HashMap::new());
        for argument in schedule.fixed_arguments() {
            let start = words.len().next_multiple_of(alignment);
            words.resize(start, 0);
            words.extend(argument.fixed().unwrap_or_default());
            constant_spans.insert(argument, 4 * start as u64..4 * words.len() as u64);
        }
        let uniform = |label, bytes| counted.buffer(label, bytes, Usage::UNIFORM | Usage::COPY_DST);
        let sizes = uniform("planish sizes", size_of::<Sizes>() as u64);
        let constants = uniform("planish constants", 4 * words.len() as u64);
        counted.write(&constants, 0, &words);
        Self(Arc::new(Resources {
            counted,
            program,
            capacity,
            vertex_count,
            findings,
            slots,
            sizes,
            constants,
            constant_spans,
            compiled,
            recorded: AtomicU32::new(0),
        }))
    }

    /// Tells the shaders the sizes of the next patch.
    pub(super) fn resize(&self, sizes: Sizes) {
        self.0.counted.write(&self.0.sizes, 0, cast_slice(&[sizes]));
    }

    fn buffer(&self, id: BufferId) -> &wgpu::Buffer {
        self.0.slots[self.0.program.schedule.slot(id)].as_ref().expect("only ports are supplied by a pass")
    }

    /// Ties the mesh to the buffers that it reads positions from, writes positions to and, if given, writes unit vertex
    /// normals to. They may be one buffer, and `output` may be `input`. Nothing else in them is touched.
    ///
    /// A vertex with a NaN or infinite coordinate is left out of that frame, with its faces. It is copied as it is, and
    /// its normal is zero. Bind once for each set of buffers, outside the frame loop.
    ///
    /// # Errors
    /// [`Error::InvalidBuffer`] if a buffer is too small, misaligned or lacks `STORAGE` usage, or if the normals would
    /// overwrite the positions. [`Error::TooLarge`] if its vertices span more than a binding may.
    /// [`Error::OutOfDeviceMemory`], or [`Error::Device`] if the device refuses a buffer.
    pub fn bind(&self, input: Attribute, output: Attribute, normals: Option<Attribute>) -> Result<Pass, Error> {
        block_on(self.bind_async(input, output, normals))
    }

    /// [`bind`](Self::bind), without blocking.
    ///
    /// # Errors
    /// As [`bind`](Self::bind).
    pub async fn bind_async(
        &self,
        input: Attribute<'_>,
        output: Attribute<'_>,
        normals: Option<Attribute<'_>>,
    ) -> Result<Pass, Error> {
        self.0.counted.pipelines.guarded(|| Pass::new(self, input, output, normals)).await?
    }

    /// Checks that the device ran all that this mesh's passes have recorded since the last check. Work that a watchdog
    /// kills can look successful, notably on Metal. Submit all of it first; this waits for the device.
    ///
    /// # Errors
    /// [`Error::Device`] if some of it did not run to its end, or the device was lost.
    pub fn confirm(&self) -> Result<(), Error> {
        block_on(self.confirm_async())
    }

    /// [`confirm`](Self::confirm), without blocking.
    ///
    /// # Errors
    /// As [`confirm`](Self::confirm).
    pub async fn confirm_async(&self) -> Result<(), Error> {
        let recorded = self.0.recorded.load(Relaxed);
        let words = self.0.counted.read(&[(self.buffer(self.0.program.receipt.id), 0..4)]).await?;
        let missing = pod_read_unaligned::<Receipt>(cast_slice(&words[0])).missing(recorded);
        // The next check starts afresh.
        self.0.recorded.fetch_sub(missing, Relaxed);
        dropped(missing)
    }

    /// What this mesh and its passes have asked of the device so far. It costs nothing.
    pub fn counts(&self) -> GpuCounts {
        self.0.counted.counts()
    }

    /// Reads back what the last submitted frame measured and chose. This waits for the device, and may measure the
    /// frame's noise on the CPU, so keep it out of the frame loop. Times are zero, and a frame's non-finite vertices show only as degenerate faces.
    ///
    /// # Errors
    /// [`Error::Device`] if the device was lost.
    pub fn report(&self) -> Result<Report, Error> {
        block_on(self.report_async())
    }

    /// [`report`](Self::report), without blocking.
    ///
    /// # Errors
    /// As [`report`](Self::report).
    pub async fn report_async(&self) -> Result<Report, Error> {
        let Resources { counted, program, capacity, findings, .. } = &*self.0;
        let mut records: Vec<BufferId> = program.outcome.records().collect();
        if program.needs_measures {
            records.push(program.measures.id)
        } else {
            records.extend(program.survey_inputs())
        }
        let parts = records.iter().map(|&id| (self.buffer(id), 0..program.schedule.shape(id).bytes(*capacity)));
        let words = counted.read(&parts.collect::<Vec<_>>()).await?;
        let read: HashMap<BufferId, Vec<u32>> = records.into_iter().zip(words).collect();
        let measures: Measures = read
            .get(&program.measures.id)
            .map_or_else(|| survey(program, *capacity, |id| &read[&id]), |words| pod_read_unaligned(cast_slice(words)));
        let (parameters, iterations) = program.outcome.chosen(|id| &read[&id]);
        Ok(Report {
            backend: Backend::Gpu,
            adapter: None,
            moved: None,
            volume_change: None,
            parameters,
            mean_edge_length: measures.unit.into(),
            noise: measures.noise,
            noise_width: measures.noise_width(1.0),
            step_height: measures.step_height(1.0),
            iterations,
            tiles: 1,
            seconds: Seconds::default(),
            findings: Findings {
                degenerate_faces: findings.degenerate_faces + measures.degenerate_faces as usize,
                ..*findings
            },
            typed_warnings: Vec::new(),
            warnings: Vec::new(),
            gpu: Some(counted.counts()),
        })
    }

    /// Reads back x, y and z of each vertex from a buffer with `COPY_SRC` usage, as a test would to compare them with
    /// the CPU back end's. This waits for all that has been submitted.
    ///
    /// # Errors
    /// [`Error::InvalidBuffer`] or [`Error::Device`].
    pub fn read(&self, attribute: Attribute) -> Result<Vec<f32>, Error> {
        block_on(self.read_async(attribute))
    }

    /// [`read`](Self::read), without blocking.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub async fn read_async(&self, attribute: Attribute<'_>) -> Result<Vec<f32>, Error> {
        let span = attribute.span("output", self.0.vertex_count, Usage::COPY_SRC)?;
        let words = self.0.counted.read(&[(attribute.buffer, span)]).await?.remove(0);
        Ok(words
            .chunks(attribute.stride as usize / 4)
            .flat_map(|vertex| &vertex[..3])
            .map(|&x| f32::from_bits(x))
            .collect())
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Mesh of {} vertices", self.0.vertex_count)
    }
}

/// These options read the positions on the host.
fn refuse_host_work(options: &Options) -> Result<(), Error> {
    let others = [
        ("regions", !options.regions.is_empty()),
        ("feather", options.feather.is_some_and(|width| width > 0.0)),
        ("boundary", options.boundary == Boundary::Smooth),
    ];
    match options.guarantee().or(others.iter().find(|option| option.1).map(|option| option.0)) {
        Some(name) => Err(invalid(name, "set so", "left at its default where the positions stay on the device")),
        None => Ok(()),
    }
}

/// Measures a frame whose pass has left that out. The device's working memory may be in use, so the CPU does it.
fn survey<'a>(program: &Program, sizes: Sizes, read: impl Fn(BufferId) -> &'a [u32]) -> Measures {
    let mut machine = Machine::new(&program.schedule, true);
    machine.resize(sizes);
    program.survey_inputs().into_iter().for_each(|id| machine.write(id, read(id)));
    let steps = program.schedule.steps_in(|phase| (Phase::Census..=Phase::Measure).contains(&phase));
    steps.into_iter().for_each(|step| machine.run(step));
    machine.read_record(program.measures)
}

/// Fails unless no submission is `missing` from a receipt.
pub(crate) fn dropped(missing: u32) -> Result<(), Error> {
    match missing {
        0 => Ok(()),
        _ => Err(Error::Device(format!("it silently dropped {missing} of the submissions that it was given"))),
    }
}

/// WebGPU's default limits pass these, but a device may have been made with lower ones.
pub(super) fn check_stage_limits(device: &wgpu::Device, program: &Program) -> Result<(), Error> {
    let limits = device.limits();
    let most = |uniform: bool| {
        let bindings = program.schedule.steps().iter().map(|step| step.kernel.bindings.iter());
        bindings.map(|all| all.filter(|&&access| (access == Access::Uniform) == uniform).count()).max().unwrap_or(0)
    };
    let invocations = limits.max_compute_invocations_per_workgroup.min(limits.max_compute_workgroup_size_x);
    Error::first_excess([
        ("storage buffers in one shader", most(false) as u64, limits.max_storage_buffers_per_shader_stage.into()),
        ("uniform buffers in one shader", (most(true) + 1) as u64, limits.max_uniform_buffers_per_shader_stage.into()),
        ("workgroups in one dimension", FOLD.into(), limits.max_compute_workgroups_per_dimension.into()),
        ("invocations in one workgroup", GROUP as u64, invocations.into()),
    ])
}
