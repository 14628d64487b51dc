//! Meshes in interleaved vertex buffers, in host memory.

use std::ops::ControlFlow::{Break, Continue};

use planish::{Error, Faces, Strided, Topology};

use crate::*;

#[test]
fn any_layout_gives_the_packed_result_and_other_bytes_stay() {
    let (shape, options) = (Shape::roof(20, 0.2), Options::default());
    let (packed, count) = (shape.single(), shape.vertex_count());
    let expected = CPU.denoise(&packed, &shape.triangles, &options).unwrap().positions;
    let interleaved = |positions: &[f32]| -> Vec<u8> {
        positions.chunks(3).flat_map(|point| [&[7; 5], bytemuck::cast_slice(point), &[9; 2]].concat()).collect()
    };
    let narrow: Vec<u16> = shape.triangles.iter().map(|&index| index as u16).collect();
    let topology = Topology::welded(&packed, &shape.triangles).unwrap();
    for faces in [Faces::U16(&narrow), Faces::U32(&shape.triangles), Faces::Prepared(&topology)] {
        let (mut bytes, mut apart) = (interleaved(&packed), vec![0f32; packed.len()]);
        let mut positions = Strided::<f32, _>::new(&mut bytes[..], 5, 19, count).unwrap();
        let mut output = Strided::new(bytemuck::cast_slice_mut(&mut apart), 0, 12, count).unwrap();
        CPU.denoise_into(&positions, faces, &mut output, &options, |_| Continue(())).unwrap();
        let late = |progress: planish::Progress| if progress.fraction < 1.0 { Continue(()) } else { Break(()) };
        assert_eq!(CPU.denoise_in_place(&mut positions, faces, &options, late).unwrap_err(), Error::Cancelled);
        assert!(positions.to_vec() == packed);
        CPU.denoise_in_place(&mut positions, faces, &options, |_| Continue(())).unwrap();
        assert!(apart == expected && bytes == interleaved(&expected) && expected != packed);
    }
}

#[test]
fn a_buffer_that_does_not_hold_its_vertices_is_refused() {
    let bytes = [0; 60];
    assert!(Strided::<f64, _>::new(bytes, 4, 32, 2).is_ok());
    for (offset, stride, count) in
        [(5, 32, 2), (0, 23, 2), (0, 0, 1), (61, 24, 0), (usize::MAX, usize::MAX, usize::MAX)]
    {
        assert!(matches!(Strided::<f64, _>::new(bytes, offset, stride, count), Err(Error::InvalidBuffer { .. })));
    }
    let [input, mut output] = [3, 4].map(|count| Strided::<f32, _>::new(bytes, 0, 12, count).unwrap());
    let refused = CPU.denoise_into(&input, Faces::U16(&[0, 1, 2]), &mut output, &Options::default(), |_| Continue(()));
    assert!(matches!(refused, Err(Error::VertexCountMismatch { found: 4, expected: 3, .. })));
}
