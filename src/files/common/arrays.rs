//! Named arrays and cells as VTK has them, on their way from one file to another.

use super::error::quote;
use super::scalar::Scalar;

/// What an array has a tuple for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Owner {
    Points,
    Cells,
    /// It belongs to the whole file, and has any length.
    Field,
}

/// What viewers take an array for. Each owner has at most one array in each role.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Scalars,
    Vectors,
    Normals,
    TextureCoordinates,
    Tensors,
    GlobalIds,
    PedigreeIds,
}

/// Each role's attribute in XML, and its keyword in a legacy file.
pub(crate) const ROLES: [(Role, &str, &str); 7] = [
    (Role::Scalars, "Scalars", "SCALARS"),
    (Role::Vectors, "Vectors", "VECTORS"),
    (Role::Normals, "Normals", "NORMALS"),
    (Role::TextureCoordinates, "TCoords", "TEXTURE_COORDINATES"),
    (Role::Tensors, "Tensors", "TENSORS"),
    (Role::GlobalIds, "GlobalIds", "GLOBAL_IDS"),
    (Role::PedigreeIds, "PedigreeIds", "PEDIGREE_IDS"),
];

/// Each type's name in XML, and in a legacy file.
pub(crate) const TYPES: [(Scalar, &str, &str); 10] = [
    (Scalar::I8, "Int8", "signed_char"),
    (Scalar::U8, "UInt8", "unsigned_char"),
    (Scalar::I16, "Int16", "short"),
    (Scalar::U16, "UInt16", "unsigned_short"),
    (Scalar::I32, "Int32", "int"),
    (Scalar::U32, "UInt32", "unsigned_int"),
    (Scalar::I64, "Int64", "vtktypeint64"),
    (Scalar::U64, "UInt64", "vtktypeuint64"),
    (Scalar::F32, "Float32", "float"),
    (Scalar::F64, "Float64", "double"),
];

#[derive(Clone)]
pub(crate) struct NamedArray {
    pub(crate) owner: Owner,
    pub(crate) name: String,
    pub(crate) role: Option<Role>,
    /// `None` for strings, each of which ends in a zero byte.
    pub(crate) scalar: Option<Scalar>,
    pub(crate) components: usize,
    /// Little-endian.
    pub(crate) data: Vec<u8>,
}

impl NamedArray {
    pub(crate) fn of_floats<const N: usize>(owner: Owner, name: &str, role: Role, values: &[[f32; N]]) -> Self {
        let data = values.as_flattened().iter().flat_map(|value| value.to_le_bytes()).collect();
        Self { owner, name: name.into(), role: Some(role), scalar: Some(Scalar::F32), components: N, data }
    }

    pub(crate) fn tuples(&self) -> usize {
        let strings = || self.data.iter().filter(|&&byte| byte == 0).count();
        self.scalar.map_or_else(strings, |scalar| self.data.len() / scalar.size()) / self.components
    }
}

/// What a conversion calls an array that it drops.
pub(crate) fn describe(owner: Owner, name: &str) -> String {
    format!("the {} array {}", ["point", "cell", "field"][owner as usize], quote(name.as_bytes()))
}

/// The kinds of cell, in the order in which cell data counts them.
pub(crate) const VERTICES: usize = 0;
pub(crate) const LINES: usize = 1;
pub(crate) const POLYGONS: usize = 2;
pub(crate) const STRIPS: usize = 3;
/// Each one's element in XML, and its keyword in a legacy file.
pub(crate) const CELL_KINDS: [(&str, &str); 4] =
    [("Verts", "VERTICES"), ("Lines", "LINES"), ("Polys", "POLYGONS"), ("Strips", "TRIANGLE_STRIPS")];

/// The cells of one kind.
#[derive(Clone, Default)]
pub(crate) struct Cells {
    pub(crate) points: Vec<u32>,
    /// Where each ends in `points`.
    pub(crate) ends: Vec<usize>,
}

impl Cells {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u32]> {
        [0].iter().chain(&self.ends).zip(&self.ends).map(|(&start, &end)| &self.points[start..end])
    }
}
