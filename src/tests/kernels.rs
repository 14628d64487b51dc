//! Every kernel of every method, on the platforms that cannot be run here.

use std::collections::BTreeMap;

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::schedule::{Access, Kernel};
use crate::stages::Program;
use crate::{Method, Options};

fn all_methods() -> [Options; 4] {
    [Method::Auto, Method::SemiSparse, Method::Tv, Method::Ho].map(|method| Options {
        method,
        keep_normals: true,
        ..Options::default()
    })
}

pub(super) fn all_kernels() -> BTreeMap<&'static str, &'static Kernel> {
    let programs =
        all_methods().map(|options| Program::new(&Options { along: Some([0.0, 0.0, 1.0]), ..options }, 1.0, true));
    programs.iter().flat_map(|program| program.schedule.steps()).map(|step| (step.kernel.name, step.kernel)).collect()
}

/// naga's HLSL gives this built-in its value only where the entry point itself reads it.
#[test]
fn no_shader_depends_on_the_number_of_workgroups() {
    assert!(all_kernels().values().all(|kernel| !kernel.source().contains("builtin(num_workgroups)")));
}

#[test]
fn every_shader_is_valid_and_translates_to_spirv_msl_and_hlsl() {
    for (name, kernel) in all_kernels() {
        let source = kernel.source();
        let module = naga::front::wgsl::parse_str(&source)
            .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(&source)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module).expect(name);

        let declared: BTreeMap<u32, naga::AddressSpace> = module
            .global_variables
            .iter()
            .filter_map(|(_, global)| Some((global.binding?.binding, global.space)))
            .collect();
        assert_eq!(declared.len(), kernel.bindings.len() + 1, "{name}");
        for (space, &access) in declared.values().zip(kernel.bindings) {
            let agrees = match space {
                naga::AddressSpace::Storage { access: declared } => {
                    access != Access::Uniform && declared.contains(naga::StorageAccess::STORE) == access.writes()
                }
                _ => access == Access::Uniform,
            };
            assert!(agrees, "{name} and its twin differ in their bindings");
        }

        assert!(!spv::write_vec(&module, &info, &spv::Options::default(), None).expect(name).is_empty());
        let metal = msl::Options { lang_version: (2, 0), ..msl::Options::default() };
        let (_, translated) = msl::write_string(&module, &info, &metal, &Default::default()).expect(name);
        assert!(translated.entry_point_names[0].is_ok(), "{name}");
        let (mut text, direct3d, pipeline) =
            (String::new(), hlsl::Options::default(), hlsl::PipelineOptions::default());
        let translated = hlsl::Writer::new(&mut text, &direct3d, &pipeline).write(&module, &info, None).expect(name);
        assert!(translated.entry_point_names[0].is_ok(), "{name}");
    }
}

/// Also shows that no kernel reads what it was not given: the narrower runs start from memory that is full of NaN.
#[cfg(target_arch = "x86_64")]
#[test]
fn every_instruction_set_gives_the_same_result() {
    use fearless_simd::{Level, Simd};

    use crate::cpu::Machine;
    use crate::schedule::Phase;
    use crate::tiles::{Frame, Solved};

    let shape = super::shapes::Shape::roof(40, 0.2);
    let topology = crate::Topology::new(shape.vertex_count(), &shape.triangles).unwrap();
    for options in all_methods() {
        let frame = Frame::new(&topology, &shape.positions, &options).unwrap();
        let tile = frame.tile(crate::topology::Tiling::WHOLE, 0);
        let solve = |level: Level, arena: Vec<u32>| {
            let mut machine = Machine::with_arena(&frame.program.schedule, false, arena);
            machine.level = level;
            tile.load(&frame.program, &mut machine);
            frame.program.solve_steps(Phase::Measure).into_iter().for_each(|step| machine.run(step));
            let solved = Solved::new(&frame.program, Phase::Measure, |id| machine.read(id));
            shape.with_positions(solved.positions[..shape.vertex_count()].as_flattened())
        };
        let widest = solve(Level::new(), Vec::new());
        for level in
            [Level::new().as_avx2().map(Simd::level), Level::new().as_sse2().map(Simd::level)].into_iter().flatten()
        {
            assert!(solve(level, vec![u32::MAX; 1 << 20]).rms_to(&widest) < 1e-4, "{:?} {level:?}", options.method);
        }
    }
}
