//! Random meshes in random dialects of each format, written without the library's help.

use std::fmt::Write;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub const EXTENSIONS: [&str; 4] = ["ply", "obj", "off", "stl"];

/// A grid of triangles and convex quads, with coordinates that are whole numbers which any type can hold.
pub struct Model {
    pub positions: Vec<f64>,
    faces: Vec<Vec<u32>>,
}

impl Model {
    pub fn new(side: u32, rng: &mut ChaCha8Rng) -> Self {
        let point = |i: u32| [i % side * 4, i / side * 4, rng.random_range(0..2)].map(f64::from);
        let positions = (0..side * side).flat_map(point).collect();
        let quad_share = *[0.0, 0.3, 1.0].choose(rng).unwrap();
        let mut faces = Vec::new();
        for a in (0..side * (side - 1)).filter(|a| a % side < side - 1) {
            let [b, c, d] = [a + 1, a + side + 1, a + side];
            faces.extend(if rng.random_bool(quad_share) {
                vec![vec![a, b, c, d]]
            } else {
                vec![vec![a, b, c], vec![a, c, d]]
            });
        }
        Self { positions, faces }
    }

    pub fn triangles(&self) -> Vec<u32> {
        self.faces.iter().flat_map(|face| (2..face.len()).flat_map(|i| [face[0], face[i - 1], face[i]])).collect()
    }

    /// The same seed gives the same dialect and extras, whatever the positions.
    pub fn encode(&self, extension: &str, positions: &[f64], seed: u64) -> Vec<u8> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let ending = *["\n", "\r\n", "\r", " \n\n"].choose(&mut rng).unwrap();
        let decimals = *[None, Some(3), Some(9)].choose(&mut rng).unwrap();
        let number = |x: f64| decimals.map_or(format!("{x}"), |decimals| format!("{x:.decimals$}"));
        let point = |vertex: u32| {
            positions[3 * vertex as usize..][..3].iter().map(|&x| number(x)).collect::<Vec<_>>().join(" ")
        };
        let count = positions.len() as u32 / 3;
        let mut text = String::new();
        match extension {
            "ply" => return self.encode_ply(positions, ending, number, &mut rng),
            "obj" => {
                let mut written = 0;
                for face in &self.faces {
                    while face.iter().any(|&vertex| vertex >= written) {
                        writeln!(text, "v {} 0.5 0.25 1\nvt 0.125 0 # uv", point(written)).unwrap();
                        written += 1;
                    }
                    text += ["f", "g part\nf", "# note \\\nf", "f \\\n# between\n"].choose(&mut rng).unwrap();
                    for &vertex in face {
                        let index = i64::from(vertex) + if rng.random() { 1 } else { -i64::from(written) };
                        write!(text, "{}{index}/{index}", [" ", "\t", " \\\n "].choose(&mut rng).unwrap()).unwrap();
                    }
                    text += "\n";
                }
            }
            "off" => {
                writeln!(text, "COFF\n{count} {} 0", self.faces.len()).unwrap();
                (0..count).for_each(|vertex| writeln!(text, "{} 1 2 3 255 # colour", point(vertex)).unwrap());
                for face in &self.faces {
                    let indices: String = face.iter().map(|vertex| format!(" {vertex}")).collect();
                    writeln!(text, "{}{indices}{}", face.len(), ["", " 7", " 1 0 0"].choose(&mut rng).unwrap())
                        .unwrap();
                }
            }
            _ if rng.random() => {
                let corners = crate::corners(positions, &self.triangles());
                let facet = |t: &[f64]| std::array::from_fn(|i| if i < 3 { FACET_NORMAL[i] } else { t[i - 3] as f32 });
                return crate::binary_stl(b"solid", &corners.chunks(9).map(facet).collect::<Vec<_>>(), rng.random());
            }
            _ => {
                text += "solid a\n";
                for triangle in self.triangles().chunks(3) {
                    text += if rng.random_bool(0.1) {
                        "endsolid\nsolid b\nfacet\n outer loop\n"
                    } else {
                        "facet\n outer loop\n"
                    };
                    triangle.iter().for_each(|&vertex| writeln!(text, "  vertex {}", point(vertex)).unwrap());
                    text += " endloop\nendfacet\n";
                }
                text += "endsolid\n";
            }
        }
        let text = text.replace('\n', ending);
        if rng.random_bool(0.2) { crate::utf16(&format!("\u{feff}{text}"), rng.random()) } else { text.into() }
    }

    fn encode_ply(
        &self,
        positions: &[f64],
        ending: &str,
        number: impl Fn(f64) -> String,
        rng: &mut ChaCha8Rng,
    ) -> Vec<u8> {
        let format = *["ascii", "binary_little_endian", "binary_big_endian"].choose(rng).unwrap();
        let count = positions.len() / 3;
        let wide_types = ["int", "uint32", "int64", "float", "double"];
        let types = [&wide_types[..], if count < 128 { &["char", "uchar", "short", "ushort"] } else { &[] }].concat();
        let put = |scalar: &str, value: f64, out: &mut Vec<u8>| {
            let mut bytes = match scalar {
                "float" | "double" if format == "ascii" => return out.extend(format!("{} ", number(value)).bytes()),
                _ if format == "ascii" => return out.extend(format!("{value} ").bytes()),
                "float" => (value as f32).to_le_bytes().to_vec(),
                "double" => value.to_le_bytes().to_vec(),
                "char" | "uchar" => vec![value as u8],
                "short" | "ushort" => (value as u16).to_le_bytes().to_vec(),
                "int64" => (value as u64).to_le_bytes().to_vec(),
                _ => (value as u32).to_le_bytes().to_vec(),
            };
            if format == "binary_big_endian" {
                bytes.reverse();
            }
            out.extend(bytes);
        };

        let mut elements = [
            ("vertex", count, vec!["x", "y", "z"]),
            ("face", self.faces.len(), vec!["vertex_indices"]),
            ("edge", 3, vec!["a"]),
        ];
        elements.shuffle(rng);
        let (mut header, mut body) = (format!("ply\nformat {format} 1.0\n"), Vec::new());
        for (element, count, mut names) in elements {
            names.extend(["quality", "tags"].into_iter().filter(|_| rng.random()));
            names.shuffle(rng);
            writeln!(header, "element {element} {count}").unwrap();
            let properties: Vec<_> = names.into_iter().map(|name| (name, *types.choose(rng).unwrap())).collect();
            let length = *["uchar", "int"].choose(rng).unwrap();
            for (name, scalar) in &properties {
                let list =
                    if ["vertex_indices", "tags"].contains(name) { format!("list {length} ") } else { String::new() };
                writeln!(header, "property {list}{scalar} {name}").unwrap();
            }
            for record in 0..count {
                for &(name, scalar) in &properties {
                    let list = match name {
                        "vertex_indices" => self.faces[record].clone(),
                        "tags" => vec![10; rng.random_range(0..3)],
                        _ => {
                            let axis = "xyz".find(name);
                            put(scalar, axis.map_or(13.0, |axis| positions[3 * record + axis]), &mut body);
                            continue;
                        }
                    };
                    put(length, list.len() as f64, &mut body);
                    list.iter().for_each(|&item| put(scalar, item.into(), &mut body));
                }
                body.extend(ending.bytes().filter(|_| format == "ascii"));
            }
        }
        let ending = if format == "ascii" { ending } else { "\n" };
        [(header + "end_header\n").replace('\n', ending).into_bytes(), body].concat()
    }
}

/// What a binary STL's facets start with; it is recomputed on writing.
const FACET_NORMAL: [f32; 3] = [0.0, 0.0, 1.0];
